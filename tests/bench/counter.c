/* A plugin for qemu-user that counts the instructions of one thread. It prints the count so far whenever the
 * program makes a system call whose first argument is COUNTER_MARK. */
#include "tests/bench/counter.h"

#include <stdio.h>

#define EXPORTED __attribute__((visibility("default")))

/* Debian packages no header for these. */
typedef void on_block(uint64_t plugin, void *block);
typedef void on_run(unsigned processor, void *data);
typedef void on_call(uint64_t plugin, unsigned processor, int64_t number, uint64_t first);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, on_block *callback);
void qemu_plugin_register_vcpu_tb_exec_cb(void *block, on_run *callback, int flags, void *data);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t plugin, on_call *callback);
size_t qemu_plugin_tb_n_insns(const void *block);
EXPORTED int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv);
EXPORTED int qemu_plugin_version = 1;

static unsigned long long count;

static void add(unsigned processor, void *length)
{
	count += (uintptr_t)length;
}

static void instrument(uint64_t plugin, void *block)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): it is only ever a number */
	qemu_plugin_register_vcpu_tb_exec_cb(block, add, 0, (void *)(uintptr_t)qemu_plugin_tb_n_insns(block));
}

static void report(uint64_t plugin, unsigned processor, int64_t number, uint64_t first)
{
	if (first == COUNTER_MARK)
		dprintf(1, "%llu\n", count);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, instrument);
	qemu_plugin_register_vcpu_syscall_cb(plugin, report);
	return 0;
}
