/* Devices that do what no driver in QEMU can, preloaded into the real server under its real modules.
 * The folder $MOCK_DEVICES stands for /dev, has a folder sys for /sys, and holds the settings and the record
 * of events. */
#pragma once

#include "hal/base/base.h"

#include <sys/types.h>

#define EXPORT __attribute__((visibility("default")))

/* The number in the file of that name, read anew each time; or 0. */
int setting(const char *name);
/* Blocks for as long as the setting is not 0. */
void wait_while(const char *name);
/* A thread that gets no signals, and is never joined. */
void start_thread(void *(*run)(void *data), void *data);
/* Appends a line to the file `events`. */
void record(const char *format, ...) PRINTF(1);
/* Opens a file of the folder for reading and writing. */
int open_in_folder(const char *name, int flags);
void *real_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset);

/* The descriptors that the server holds, or -1. */
extern _Atomic int fb_fd, card_fd;

int fb_ioctl(uint32_t request, void *argument);
/* A memfd of the name "dmabuf" stands for one. Returns 0 or an errno. */
int dmabuf_ioctl(int fd, const void *sync);
/* While it is set, the card maps a dmabuf that `dmabufs_do_not_map` keeps from the server. */
extern _Thread_local bool is_card_importing;
/* The mock GPU's own layout, which is also its implicit one, has every bit inverted. */
#define GPU_TILED UINT64_C(0x0100000000000002)
/* For each opening of the card. */
void card_reset(void);
/* The file behind the card's dumb buffers. */
int card_memory(void);
/* From now on records each read of the memory. Works on x86-64 only. */
void trap_reads(void *memory, size_t size);
