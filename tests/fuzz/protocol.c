/* Two clients of the real server. The input chooses live objects, requests and arguments of the right
 * types, so that it gets past libwayland's checks and into our code. */
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/display/management.h"
#include "compositor/input/router.h"
#include "compositor/server.h"
#include "compositor/system/fatal.h"
#include "hal/dmabuf.h"
#include "protocol/surface/frame.h"
#include "protocol/surface/surface.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

/* clang-format off */
#define GLOBALS(each) \
	each(wl_compositor) each(wl_shm) each(xdg_wm_base) each(wl_subcompositor) each(wl_seat) \
	each(wl_output) each(wp_viewporter) each(wp_presentation) \
	each(wp_single_pixel_buffer_manager_v1) each(zxdg_output_manager_v1) \
	each(wl_data_device_manager) each(zxdg_decoration_manager_v1) each(zwlr_layer_shell_v1) \
	each(lamina_layers_v1) each(zwp_text_input_manager_v3) each(zwp_idle_inhibit_manager_v1) \
	each(zwlr_screencopy_manager_v1) each(zwp_input_method_manager_v2) \
	each(zwp_virtual_keyboard_manager_v1) each(zwlr_virtual_pointer_manager_v1) \
	each(lamina_control_v1) each(zwp_text_input_manager_v2) each(wp_fractional_scale_manager_v1) \
	each(xdg_activation_v1) each(zwp_relative_pointer_manager_v1) each(zwp_pointer_constraints_v1) \
	each(ext_idle_notifier_v1) each(zwlr_output_manager_v1) each(zwlr_output_power_manager_v1) \
	each(zwlr_data_control_manager_v1) each(ext_data_control_manager_v1) \
	each(wp_cursor_shape_manager_v1) each(wp_fifo_manager_v1) each(wp_commit_timing_manager_v1) \
	each(zwp_primary_selection_device_manager_v1) each(zwlr_gamma_control_manager_v1) \
	each(ext_output_image_capture_source_manager_v1) each(ext_image_copy_capture_manager_v1) \
	each(zwlr_foreign_toplevel_manager_v1) each(ext_foreign_toplevel_list_v1) each(lamina_actions_v1) each(lamina_watcher_v1) \
	each(zwp_linux_dmabuf_v1)
/* clang-format on */
#define DECLARE(name) extern const struct wl_interface name##_interface;
#define LIST(name) &name##_interface,
GLOBALS(DECLARE) /* NOLINT(readability-redundant-declaration): the core ones are declared already */
DECLARE(zwlr_data_control_offer_v1)
DECLARE(ext_data_control_offer_v1)
DECLARE(zwp_primary_selection_offer_v1)
DECLARE(zwlr_foreign_toplevel_handle_v1)
DECLARE(ext_foreign_toplevel_handle_v1)
DECLARE(zwlr_output_head_v1)
DECLARE(zwlr_output_mode_v1)

#define FIRST_SERVER_ID 0xff000000U

enum {
	MAX_OBJECTS = 200,
	POOL_SIZE = 1 << 16,
	REGISTRY = 2,
	COMPOSITOR,
	SHM,
	SHELL,
	SEAT = SHELL + 2,
	DATA = SEAT + 6
};

static const struct wl_interface *const globals[] = { GLOBALS(LIST) };

struct peer {
	struct wl_client *connection; /* NULL once the server has dropped it */
	struct wl_listener dropped;
	int fd;
	const struct wl_interface *objects[MAX_OBJECTS]; /* by id; NULL for one that is only awaited */
	uint32_t count;
};

struct message {
	uint32_t words[64];
	size_t count;
	bool has_fd;
};

static struct wl_display *display;
static uint32_t names[LENGTH(globals)], versions[LENGTH(globals)];
static const uint8_t *input, *input_end;
static int pool, fence;
static bool is_fence_pending, is_connecting;

/* The machine may have no dmabufs, so the pool passes for one. The linker puts these in place. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
bool __wrap_dmabuf_examine(int fd, struct dmabuf_status *status);
int __wrap_gralloc_fence(const struct gralloc_buffer *buffer);

bool __wrap_dmabuf_examine(int fd, struct dmabuf_status *status)
{
	*status = (struct dmabuf_status){ POOL_SIZE, (uint64_t)(input_end - input) % 3 };
	return is_connecting || (input_end - input) % 32 != 31;
}

int __wrap_gralloc_fence(const struct gralloc_buffer *buffer)
{
	return is_fence_pending && gralloc_is_dmabuf(buffer) ? fence : -1;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void set_fence(bool is_pending)
{
	is_fence_pending = is_pending;
	if (is_pending)
		eventfd_read(fence, &(eventfd_t){ 0 });
	else
		eventfd_write(fence, 1);
}

static uint8_t next_byte(void)
{
	return input < input_end ? *input++ : 0;
}

static uint32_t next_number(void)
{
	static const uint32_t edges[] = { UINT32_MAX, 0x80000000, 0x7fffffff, 0xffffff00, 256, 512, 4096,
		16384, 32767, 65536, 0x110, 0xfffffff0, LAMINA_HAL_RGB565, LAMINA_HAL_NV12, LAMINA_HAL_RGB888,
		90 };
	uint8_t byte = next_byte();
	return byte < 128 ? byte % 4 : byte < 224 ? byte - 128U : edges[byte % LENGTH(edges)];
}

static void put_string(struct message *message, const char *text)
{
	size_t size = strlen(text) + 1;
	message->words[message->count++] = (uint32_t)size;
	memcpy(&message->words[message->count], text, size);
	message->count += (size + 3) / 4;
}

static void deliver(struct peer *peer, struct message *message, uint32_t object, uint32_t opcode)
{
	message->words[0] = object;
	message->words[1] = (uint32_t)message->count * 4 << 16 | opcode;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof pool)] = { 0 };
	struct msghdr header = { .msg_iov = &(struct iovec){ message->words, message->count * 4 },
		.msg_iovlen = 1 };
	if (message->has_fd) {
		header.msg_control = control;
		header.msg_controllen = sizeof control;
		*CMSG_FIRSTHDR(&header) = (struct cmsghdr){
			.cmsg_len = CMSG_LEN(sizeof pool), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS
		};
		memcpy(CMSG_DATA(CMSG_FIRSTHDR(&header)), &pool, sizeof pool);
	}
	sendmsg(peer->fd, &header, MSG_NOSIGNAL);
}

static uint32_t new_object(struct peer *peer, const struct wl_interface *interface)
{
	peer->objects[peer->count] = interface;
	return peer->count++;
}

struct search {
	const struct wl_interface *interface;
	uint32_t *found, count;
};

static enum wl_iterator_result add_if_made_by_server(struct wl_resource *resource, void *data)
{
	struct search *search = data;
	if (wl_resource_get_id(resource) >= FIRST_SERVER_ID && search->count < 2 * MAX_OBJECTS &&
		(!search->interface || strcmp(wl_resource_get_class(resource), search->interface->name) == 0))
		search->found[search->count++] = wl_resource_get_id(resource);
	return WL_ITERATOR_CONTINUE;
}

static const struct wl_interface *interface_of(const struct peer *peer, uint32_t id)
{
	static const struct wl_interface *const made[] = { &wl_data_offer_interface,
		&zwlr_data_control_offer_v1_interface, &ext_data_control_offer_v1_interface,
		&zwp_primary_selection_offer_v1_interface, &zwlr_foreign_toplevel_handle_v1_interface,
		&ext_foreign_toplevel_handle_v1_interface, &zwlr_output_head_v1_interface };
	if (id < FIRST_SERVER_ID)
		return peer->objects[id];
	const char *name = wl_resource_get_class(wl_client_get_object(peer->connection, id));
	for (size_t i = 0; i < LENGTH(made); i++)
		if (strcmp(made[i]->name, name) == 0)
			return made[i];
	return &zwlr_output_mode_v1_interface;
}

/* A live object of that interface, or with NULL of any; the newest are the likeliest. 0 if there is none. */
static uint32_t pick(const struct peer *peer, const struct wl_interface *interface, unsigned choice)
{
	uint32_t found[2 * MAX_OBJECTS], count = 0;
	for (uint32_t id = peer->count; id-- > COMPOSITOR;)
		if (peer->objects[id] && (!interface || peer->objects[id] == interface) &&
			wl_client_get_object(peer->connection, id))
			found[count++] = id;
	struct search search = { interface, found, count };
	wl_client_for_each_resource(peer->connection, add_if_made_by_server, &search);
	return search.count ? found[choice % search.count] : 0;
}

/* With `given`, the numbers and objects are those; otherwise the input chooses. Returns the last id made. */
static uint32_t request(struct peer *peer, uint32_t object, uint32_t opcode, const uint32_t *given)
{
	static const char *const strings[] = { "", "window", "own", "a", "subsurface", "HEADLESS-1",
		"text/plain", "\x1b\xff" };
	const struct wl_message *method = &interface_of(peer, object)->methods[opcode];
	const struct wl_interface **type = method->types;
	struct message message = { .count = 2 };
	uint32_t count = peer->count;
	for (const char *letter = method->signature; *letter; letter++) {
		bool is_null =
			letter > method->signature && letter[-1] == '?' && !given && next_byte() % 4 == 0;
		if (!strchr("iufsonh", *letter))
			continue;
		uint32_t *word = &message.words[message.count];
		message.has_fd |= *letter == 'h';
		message.count += *letter != 'h' && (*letter != 's' || is_null);
		if (*letter == 'n')
			*word = new_object(peer, *type);
		else if (*letter == 's' && !is_null)
			put_string(&message, strings[next_byte() % LENGTH(strings)]);
		else if (*letter != 'h' && !is_null)
			*word = given            ? *given++
				: *letter == 'o' ? pick(peer, *type, next_byte())
						 : next_number();
		if (*letter == 'o' && !is_null && !*word) {
			peer->count = count;
			return 0;
		}
		type++;
	}
	deliver(peer, &message, object, opcode);
	return peer->count - 1;
}

static void drain(const struct peer *peer)
{
	char events[1 << 14];
	while (recv(peer->fd, events, sizeof events, MSG_DONTWAIT) > 0)
		continue;
}

static void learn_globals(const struct peer *peer)
{
	uint32_t words[2048];
	server_dispatch(0);
	outboxes_flush();
	ssize_t size = recv(peer->fd, words, sizeof words, MSG_DONTWAIT);
	for (const uint32_t *event = words; event < words + size / 4; event += event[1] >> 18) {
		for (size_t i = 0; i < LENGTH(globals); i++) {
			if (strcmp((const char *)&event[4], globals[i]->name) == 0) {
				names[i] = event[2];
				versions[i] = event[(event[1] >> 18) - 1];
			}
		}
	}
}

static void on_dropped(struct wl_listener *listener, void *data)
{
	struct peer *peer = container_of(listener, struct peer, dropped);
	peer->connection = NULL;
	close(peer->fd);
}

/* Starts with every global bound, two buffers, a dmabuf, a mapped window, a positioner, two plain surfaces, a
 * pointer, a data device, a data source, and the first plane of another dmabuf. */
static void connect_peer(struct peer *peer)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) != 0)
		abort();
	*peer = (struct peer){ client_create(display, ends[0], true)->connection,
		.dropped.notify = on_dropped, .fd = ends[1], .count = COMPOSITOR };
	wl_client_add_destroy_listener(peer->connection, &peer->dropped);
	deliver(peer, &(struct message){ { 0, 0, REGISTRY }, 3, false }, 1, 1);
	if (!names[0])
		learn_globals(peer);
	for (size_t i = 0; i < LENGTH(globals); i++) {
		struct message bind = { { 0, 0, names[i] }, 3, false };
		put_string(&bind, globals[i]->name);
		bind.words[bind.count++] = versions[i];
		bind.words[bind.count++] = new_object(peer, globals[i]);
		deliver(peer, &bind, REGISTRY, 0);
	}
	uint32_t memory = request(peer, SHM, 0, (uint32_t[]){ POOL_SIZE });
	request(peer, memory, 0, (uint32_t[]){ 0, 64, 48, 256, WL_SHM_FORMAT_XRGB8888 });
	uint32_t buffer = request(peer, memory, 0, (uint32_t[]){ 0, 24, 12, 96, WL_SHM_FORMAT_ARGB8888 });
	uint32_t surface = request(peer, COMPOSITOR, 0, NULL);
	request(peer, request(peer, SHELL, 2, &surface), 1, NULL);
	request(peer, surface, 6, NULL);
	request(peer, surface, 1, (uint32_t[]){ buffer, 0, 0 });
	request(peer, surface, 6, NULL);
	uint32_t positioner = request(peer, SHELL, 1, NULL);
	request(peer, positioner, 1, (uint32_t[]){ 9, 9 });
	request(peer, positioner, 2, (uint32_t[]){ 1, 1, 2, 2 });
	request(peer, COMPOSITOR, 0, NULL);
	request(peer, COMPOSITOR, 0, NULL);
	uint32_t seat = SEAT;
	request(peer, SEAT, 0, NULL);
	request(peer, DATA, 1, &seat);
	request(peer, DATA, 0, NULL);
	for (int i = 0; i < 2; i++) {
		uint32_t params = request(peer, COMPOSITOR + LENGTH(globals) - 1, 1, NULL);
		request(peer, params, 1, (uint32_t[]){ 0, 0, 256, 0, 0 });
		if (i == 0)
			request(peer, params, 3, (uint32_t[]){ 64, 48, LAMINA_HAL_XRGB8888, 1 });
	}
	/* A read stops at a descriptor, so this takes several turns. */
	is_connecting = true;
	for (int i = 0; i < 6; i++)
		server_dispatch(0);
	is_connecting = false;
}

/* Stands in for the refresh, which is too slow to wait for. */
static void show_frame(void)
{
	frames_presented(&screens->output, &(struct vsync){ .time = time_now() }, MILLISECOND);
	screen_set_display(screens, screens->display);
	screens->awaits_clients = false;
	screens->paint_time = SECOND;
}

/* Drags and locks need the pointer or a finger on a surface, which random requests seldom bring about. */
static void use_hands(void)
{
	uint8_t byte = next_byte();
	struct point point = { byte % 64, byte % 48 };
	if (byte % 5 == 0)
		input_touch_down(0, screens, point, time_now());
	else if (byte % 5 == 1)
		input_touch_move(0, point, time_now());
	else if (byte % 5 == 2)
		touch_up(0, time_now());
	else
		input_move_pointer(screens, point, time_now());
	if (byte % 5 == 4)
		input_pointer_driver.button(0x110, byte & 128, time_now());
}

static void ignore_log(const char *format, va_list arguments) {}

static void start_server(void)
{
	fatal_signals_catch();
	wl_log_set_handler_server(ignore_log);
	config_init("tests/fuzz/protocol.ini", NULL);
	display = wl_display_create();
	pool = memfd_create("pool", 0);
	fence = eventfd(0, EFD_NONBLOCK);
	static const char keymap[] = "xkb_keymap{xkb_keycodes{};xkb_types{};xkb_compat{};xkb_symbols{};};";
	if (!config_load(NULL) || !server_start(display) || ftruncate(pool, POOL_SIZE) != 0 ||
		write(pool, keymap, sizeof keymap) < 0)
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!display)
		start_server();
	struct peer peers[2] = { 0 };
	set_fence(size % 2);
	for (input = data, input_end = data + size; input < input_end;) {
		uint8_t action = next_byte();
		struct peer *peer = &peers[action % 8 == 0];
		if (peer->connection && (peer->count > MAX_OBJECTS - 2 || action == 255))
			wl_client_destroy(peer->connection);
		if (!peer->connection)
			connect_peer(peer);
		uint32_t object = pick(peer, NULL, next_byte());
		if (action % 16 == 1)
			show_frame();
		else if (action % 16 == 2)
			use_hands();
		else if (action % 32 == 3)
			set_fence(!is_fence_pending);
		else if (object && interface_of(peer, object)->method_count)
			request(peer, object,
				next_byte() % (uint32_t)interface_of(peer, object)->method_count, NULL);
		server_dispatch(0);
		if (peer->connection)
			drain(peer);
	}
	wl_display_destroy_clients(display);
	input_pointer_driver.button(0x110, false, time_now());
	management_undo();
	screens_pause(PAUSE_OFF, false);
	screen_pause(screens, PAUSE_OFF, false);
	return 0;
}
