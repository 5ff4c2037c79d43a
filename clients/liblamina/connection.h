/* The connection, and the parts that hang on it. Listeners only note what happened and queue events, so
 * any function may read from the server without running the app's code. */
#pragma once

#include "clients/liblamina/error.h"

#include <lamina/lamina.h>
#include <wayland-client.h>

struct lamina {
	struct wl_display *wayland;
	struct wl_registry *registry;
	struct wl_compositor *compositor;
	struct wl_shm *shm;
	struct zwp_linux_dmabuf_v1 *dmabuf; /* or NULL */
	struct wp_presentation *presentation;
	struct zxdg_output_manager_v1 *xdg_outputs;
	struct xdg_wm_base *shell; /* only to answer the server's watchdog */
	struct zwp_text_input_manager_v3 *text_inputs;
	struct lamina_layers_v1 *manager;
	struct wl_callback *app_watch;
	bool has_yuv;
	int lost;   /* the errno that ended the connection, or 0 */
	int unsent; /* small requests since the last flush */

	struct wl_list outputs, layers, memories, transactions;
	struct output *selected;
	uint32_t seat_name;
	struct input *input; /* once it is needed */

	struct events {
		lamina_handler *handler;
		void *data;
		struct wl_list queue;
		int count;
		bool dispatching;
		int poll_fd;   /* an epoll of the socket and these two: */
		int queued_fd; /* readable while the queue is not empty */
		int repeat_fd; /* the timer of key repeat */
	} events;
};

/* Functions that return false have set the error. */

/* Whether `display` is not NULL and still has its server. */
bool connection_check(const struct lamina *display);
/* Sends all that waits, and reads what has come. With `wait` it reads at least once, or is interrupted. */
bool connection_exchange(struct lamina *display, bool wait);
/* Call after each small request that need not go at once: libwayland gives up if its buffer overflows. */
bool connection_note_request(struct lamina *display);

/* displays.c */
void displays_add(struct lamina *display, uint32_t name, uint32_t version);
void displays_remove(struct lamina *display, uint32_t name);
/* Asks for the logical size of each display that lacks it. */
void displays_complete(struct lamina *display);
void displays_finish(struct lamina *display);
struct wl_output *displays_selected(const struct lamina *display);

/* events.c */
bool events_init(struct lamina *display);
void events_finish(struct lamina *display);
/* Copies the event and its text. A time of 0 becomes now. */
void events_push(struct lamina *display, struct lamina_event event);
/* Drops the events about a layer or a memory that is about to be freed. */
void events_forget(struct lamina *display, const void *object);
/* The full time of one of Wayland's 32-bit stamps in milliseconds. */
int64_t events_time(uint32_t stamp);
