/* The ABI between Lamina and its loadable modules, installed as <lamina/hal.h>.
 *
 * A module is a shared object that exports one `struct lamina_hal_module` named `lamina_hal_module`.
 * Every call, in either direction, is made on the host's one thread and must not block.
 *
 * Structs grow only at their end. Each begins with the `size` that its author was built with, and a
 * reader leaves alone whatever lies beyond that size. A module that is to run on an older Lamina checks the
 * host's size before it uses a member after `take_console`. */
#ifndef LAMINA_HAL_H
#define LAMINA_HAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAMINA_HAL_FOURCC(a, b, c, d) \
	((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)
#define LAMINA_HAL_TAG LAMINA_HAL_FOURCC('L', 'H', 'A', 'L')
#define LAMINA_HAL_ABI_VERSION 1

/* The values are DRM's four-character codes. A display may use any format but the last three. */
enum lamina_hal_format {
	LAMINA_HAL_XRGB8888 = LAMINA_HAL_FOURCC('X', 'R', '2', '4'),
	LAMINA_HAL_XBGR8888 = LAMINA_HAL_FOURCC('X', 'B', '2', '4'),
	LAMINA_HAL_RGBX8888 = LAMINA_HAL_FOURCC('R', 'X', '2', '4'),
	LAMINA_HAL_BGRX8888 = LAMINA_HAL_FOURCC('B', 'X', '2', '4'),
	LAMINA_HAL_ARGB8888 = LAMINA_HAL_FOURCC('A', 'R', '2', '4'),
	LAMINA_HAL_ABGR8888 = LAMINA_HAL_FOURCC('A', 'B', '2', '4'),
	LAMINA_HAL_RGBA8888 = LAMINA_HAL_FOURCC('R', 'A', '2', '4'),
	LAMINA_HAL_BGRA8888 = LAMINA_HAL_FOURCC('B', 'A', '2', '4'),
	LAMINA_HAL_RGB888 = LAMINA_HAL_FOURCC('R', 'G', '2', '4'),
	LAMINA_HAL_BGR888 = LAMINA_HAL_FOURCC('B', 'G', '2', '4'),
	LAMINA_HAL_RGB565 = LAMINA_HAL_FOURCC('R', 'G', '1', '6'),
	LAMINA_HAL_BGR565 = LAMINA_HAL_FOURCC('B', 'G', '1', '6'),
	LAMINA_HAL_XRGB1555 = LAMINA_HAL_FOURCC('X', 'R', '1', '5'),
	LAMINA_HAL_XBGR1555 = LAMINA_HAL_FOURCC('X', 'B', '1', '5'),
	LAMINA_HAL_NV12 = LAMINA_HAL_FOURCC('N', 'V', '1', '2'),
	LAMINA_HAL_I420 = LAMINA_HAL_FOURCC('Y', 'U', '1', '2'),
	LAMINA_HAL_YUYV = LAMINA_HAL_FOURCC('Y', 'U', 'Y', 'V'),
};

/* How a buffer's pixels are ordered: DRM's modifiers. Any other is some maker's tiles. */
#define LAMINA_HAL_LINEAR UINT64_C(0)
#define LAMINA_HAL_IMPLICIT UINT64_C(0x00ffffffffffffff) /* only the driver that made it knows */

enum lamina_hal_log_level {
	LAMINA_HAL_ERROR,
	LAMINA_HAL_WARNING,
	LAMINA_HAL_INFO,
	LAMINA_HAL_DEBUG,
};

/* The far edges are exclusive. */
struct lamina_hal_rect {
	int32_t x1, y1, x2, y2;
};

/* Displays */

struct lamina_hal_display;

enum lamina_hal_post_result {
	/* Nothing was shown. The host keeps the page, and posts it again later. */
	LAMINA_HAL_POST_FAILED = -1,
	/* The module is done with the post, and the host's timer stands in for vsync. */
	LAMINA_HAL_POST_DONE,
	/* The module calls host->vsync once the page is on screen. */
	LAMINA_HAL_POST_PENDING,
};

enum lamina_hal_layer_kind {
	LAMINA_HAL_LAYER_PAGE,   /* what the host has painted; `id` is the page, which may come twice */
	LAMINA_HAL_LAYER_BUFFER, /* a dmabuf */
	LAMINA_HAL_LAYER_CURSOR, /* a linear one of the display's cursor size, in ARGB8888 */
};

enum lamina_hal_encoding {
	LAMINA_HAL_BT601,
	LAMINA_HAL_BT601_FULL,
	LAMINA_HAL_BT709,
	LAMINA_HAL_BT709_FULL,
};

enum { LAMINA_HAL_MAX_LAYERS = 5 };

/* A picture for one of the display's planes. It and its descriptors are the host's, and last for the call. */
struct lamina_hal_layer {
	uint32_t size;
	uint32_t kind; /* enum lamina_hal_layer_kind */
	uint64_t id;   /* of the buffer; never reused */
	/* Alpha is premultiplied. One buffer or page may come with alpha at one time, and without at another.
	 */
	uint32_t format;
	int32_t width, height;
	int32_t fds[3]; /* for each plane of the format and modifier, and then -1 */
	uint32_t offsets[3], strides[3];
	struct lamina_hal_rect source; /* in the buffer, in 65536ths of a pixel */
	struct lamina_hal_rect place;  /* on the panel; only a cursor reaches beyond that */
	uint32_t alpha;                /* up to 255 */
	uint32_t encoding;             /* enum lamina_hal_encoding, for YUV */
	int32_t hot_x, hot_y;          /* the cursor's pixel that points */
	/* In the buffer: all that differs from this layer of the last post, if no test has been passed since.
	 */
	int32_t damage_count;
	const struct lamina_hal_rect *damage;
	uint64_t modifier; /* linear, or one of the display's `layouts`; Broadcom's with a column's height */
	/* From `source` to `place`: so many quarter turns clockwise, and with 4 added then a flip from left
	 * to right. It is 0, or one of the display's `transforms`. */
	uint32_t transform;
	bool guesses_encoding; /* nobody has named it, so a plane that has no choice may use its own */
};

enum lamina_hal_verdict {
	LAMINA_HAL_REFUSED, /* the host remembers that for some frames, or until host->repaint */
	LAMINA_HAL_ACCEPTED,
	/* After these two it asks again for the next frame, so they should be cheap. */
	LAMINA_HAL_NOT_NOW,
	LAMINA_HAL_UNFIT_MEMORY, /* of one of the buffers */
};

/* Only `post` is required. */
struct lamina_hal_display_ops {
	uint32_t size;
	/* Shows `page`. The rectangles hold all that differs from the frame before. */
	enum lamina_hal_post_result (*post)(
		struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count);
	/* Returns 0 or a negative errno. The host posts a whole frame after power returns. */
	int (*set_power)(struct lamina_hal_display *display, bool on);
	/* At 0, `post` should not wait for vertical sync. The host paces intervals above 1 itself. */
	void (*set_swap_interval)(struct lamina_hal_display *display, int interval);
	/* Writes one line about the device's state, for `laminactl dump`. */
	void (*dump)(struct lamina_hal_display *display, char *text, size_t size);

	/* A display with two pages and with planes has the next three. Layers go from the bottom up, and are
	 * LAMINA_HAL_MAX_LAYERS at most. The test changes nothing on screen. */
	enum lamina_hal_verdict (*test_layers)(
		struct lamina_hal_display *display, const struct lamina_hal_layer *const *layers, int count);
	/* In place of `post`, which shows the page alone again. The layers are those last accepted, but for
	 * their buffers, their damage and the cursor's place. After a failure the host paints and posts at
	 * once. */
	enum lamina_hal_post_result (*post_layers)(
		struct lamina_hal_display *display, const struct lamina_hal_layer *const *layers, int count);
	/* That buffer is gone, and is not on screen. The module may never have seen it. */
	void (*forget_buffer)(struct lamina_hal_display *display, uint64_t id);
	/* Memory that a plane can show as a layer of that kind and format: `rows` of at least `row_bytes`.
	 * Returns a dmabuf for the host to close, or a negative errno. It should leave room for the display's
	 * own pages. */
	int (*allocate)(struct lamina_hal_display *display, uint32_t kind, uint32_t format, int32_t row_bytes,
		int32_t rows, int32_t *stride);

	/* For a display with a `gamma_size`: so many values each for red, green and blue, which last for the
	 * call. NULL gives the true colours back. They hold until the display is disconnected. */
	void (*set_gamma)(struct lamina_hal_display *display, const uint16_t *ramps);
};

enum lamina_hal_trait {
	/* It is part of the machine, so a touchscreen and a backlight are likely to be its own. */
	LAMINA_HAL_BUILT_IN = 1 << 0,
	/* Every pending post is reported in the end, so the host waits for it however long that takes. */
	LAMINA_HAL_REPORTS_ALL = 1 << 1,
	/* The times given to host->vsync are those of true vertical blanks, so the host does not cap them. */
	LAMINA_HAL_TRUE_VSYNC = 1 << 2,
	/* Set just before it is disconnected: its device has gone, so its successor may be there already. */
	LAMINA_HAL_SUPERSEDED = 1 << 3,
	/* It has two pages, but sends or copies what is posted, so the host takes pains to post only what has
	 * really changed. One page implies this. */
	LAMINA_HAL_COPIES_DAMAGE = 1 << 4,
	/* Its driver knows modifiers. A GPU on the same card then draws in the one that it is asked for. */
	LAMINA_HAL_KNOWS_MODIFIERS = 1 << 5,
};

enum lamina_hal_plane_kind {
	LAMINA_HAL_PRIMARY = 1 << 0,
	LAMINA_HAL_OVERLAY = 1 << 1,
};

struct lamina_hal_layout {
	uint32_t format;
	uint32_t planes; /* that take it: enum lamina_hal_plane_kind */
	uint64_t modifier;
};

struct lamina_hal_mode {
	int32_t width, height, refresh_millihertz;
};

/* As a monitor tells of itself, in printable ASCII. What is unknown is empty. */
struct lamina_hal_identity {
	char make[16], model[16], serial[16];
};

/* Owned by the module. It and its pages stay valid and, but for `traits`, unchanged from host->connected
 * until host->disconnected returns; a new mode is a disconnect followed by a connect. */
struct lamina_hal_display {
	uint32_t size;
	const struct lamina_hal_display_ops *ops;
	char name[32];   /* such as HDMI-A-1 or fb0; names the same panel after a reconnect */
	char device[96]; /* such as /dev/dri/card0, for the log */
	int32_t width, height;
	int32_t stride; /* in bytes, with any alignment */
	uint32_t format;
	int32_t refresh_millihertz; /* 0 if unknown: 60 Hz is assumed */
	int32_t dpi;                /* 0 if unknown: 96 is assumed */
	int32_t rotation;           /* clockwise degrees that make the picture upright on this panel */
	int32_t min_swap_interval, max_swap_interval;
	/* With two pages the host paints one and flips. With one it copies the damage in before `post`. */
	int32_t page_count;
	int32_t front_page; /* the page on screen at connect, which the host leaves alone; read only then */
	void *pages[2];
	uint32_t traits; /* enum lamina_hal_trait */
	/* Those that it can be switched to, the preferred first. The host then changes the option "mode" and
	 * asks for a `review`. May be none. */
	int32_t mode_count;
	const struct lamina_hal_mode *modes;
	int32_t cursor_width, cursor_height; /* of the buffer that a plane takes for the cursor, or zeros */
	/* What its planes take, which clients are told. With none, only linear buffers are tried. */
	int32_t layout_count;
	const struct lamina_hal_layout *layouts;
	uint64_t device_number; /* the dev_t of its DRM card, or 0 */
	uint32_t transforms;    /* a bit for each that some plane can do */
	int32_t gamma_size;     /* the entries of its gamma table, or 0 */
	struct lamina_hal_identity identity;
};

/* Input */

enum lamina_hal_input_type {
	LAMINA_HAL_KEY,            /* code (evdev), pressed */
	LAMINA_HAL_BUTTON,         /* code (evdev), pressed */
	LAMINA_HAL_POINTER_BY,     /* x, y in pixels */
	LAMINA_HAL_POINTER_TO,     /* x, y from 0 to 1 across the panel, before any rotation */
	LAMINA_HAL_SCROLL_WHEEL,   /* x, y in 120ths of a notch */
	LAMINA_HAL_SCROLL_SURFACE, /* x, y in pixels, from a touchpad; both 0 when the fingers lift */
	LAMINA_HAL_TOUCH_DOWN,     /* code (the slot, unique in the seat), x, y as for POINTER_TO */
	LAMINA_HAL_TOUCH_MOVE,     /* the same */
	LAMINA_HAL_TOUCH_UP,       /* code */
	LAMINA_HAL_TOUCH_CANCEL,   /* code */
	LAMINA_HAL_TOUCH_FRAME,    /* ends a batch of touch events */
};

struct lamina_hal_input_event {
	uint32_t size;
	enum lamina_hal_input_type type;
	int64_t time;        /* nanoseconds of CLOCK_MONOTONIC */
	const char *device;  /* the device's name */
	const char *display; /* the display that udev ties the device to, or NULL */
	uint32_t code;
	bool pressed;
	double x, y;
};

enum lamina_hal_input_kind {
	LAMINA_HAL_HAS_KEYS = 1 << 0,
	LAMINA_HAL_HAS_POINTER = 1 << 1,
	LAMINA_HAL_HAS_TOUCH = 1 << 2,
	LAMINA_HAL_HAS_PEN = 1 << 3,
};

/* `node` is such as event3, and `kinds` holds bits of enum lamina_hal_input_kind. */
typedef void lamina_hal_input_visitor(void *data, const char *node, const char *name, uint32_t kinds);

enum lamina_hal_led {
	LAMINA_HAL_NUM_LOCK = 1 << 0,
	LAMINA_HAL_CAPS_LOCK = 1 << 1,
	LAMINA_HAL_SCROLL_LOCK = 1 << 2,
};

/* The host */

struct lamina_hal_watch;
struct lamina_hal_timer;

/* Valid for the life of the process. */
struct lamina_hal_host {
	uint32_t size;
	void (*log)(enum lamina_hal_log_level level, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
	/* A setting for the named display, or with NULL for all of them: "device", "mode" (WxH or WxH@Hz),
	 * "format" (such as RGB565), "enabled" ("yes" or "no"), or NAME from a line `option = NAME=value`.
	 * Returns NULL if unset. The string lasts until the module returns to the host. */
	const char *(*option)(const char *display, const char *key);

	/* Calls `ready` whenever `fd` is readable or hung up. The module keeps `fd`. NULL on failure. */
	struct lamina_hal_watch *(*watch)(int fd, void (*ready)(void *data), void *data);
	void (*unwatch)(struct lamina_hal_watch *watch); /* tolerates NULL */

	struct lamina_hal_timer *(*timer_create)(void (*expired)(void *data), void *data); /* or NULL */
	/* Fires once, at `when` on the clock of `now`; 0 disarms. */
	void (*timer_set)(struct lamina_hal_timer *timer, int64_t when);
	void (*timer_destroy)(struct lamina_hal_timer *timer); /* tolerates NULL */
	int64_t (*now)(void);                                  /* nanoseconds of CLOCK_MONOTONIC */

	/* Opens a device for reading and writing, non-blocking and close-on-exec, through the seat where
	 * there is one. Returns the descriptor or a negative errno. */
	int (*open_device)(const char *path);
	void (*close_device)(int fd);

	/* A display module reports these. It may call `connected` from within `open`. */
	void (*connected)(struct lamina_hal_display *display);
	void (*disconnected)(struct lamina_hal_display *display);
	/* With a `time` of 0 the post is done but no vertical sync was seen, and the host's timer stands in.
	 */
	void (*vsync)(struct lamina_hal_display *display, int64_t time);

	/* An input module reports this. */
	void (*input)(const struct lamina_hal_input_event *event);

	/* For a display that the kernel's console shares: silences the console and its keyboard until the
	 * process ends, and lets `set_active` follow the terminal. Call it before changing the mode. */
	void (*take_console)(void);

	/* Says what is amiss with a display or device, until it is called again for that subject; a NULL
	 * `text` ends it. ERROR means that it does not work, and WARNING that it works less well than was
	 * asked. The host logs each text once, and `laminactl status` shows it. */
	void (*trouble)(const char *subject, enum lamina_hal_log_level level, const char *text);
	/* Asks for every device's `review`, once the module has returned to the host. */
	void (*review_soon)(void);
	/* The display's pages have lost what was in them: the host posts a whole frame. */
	void (*repaint)(struct lamina_hal_display *display);
	/* Clients are being served. From then on `open` may leave it to `review` to find devices. */
	bool has_started;
	/* The planes are off without a post, as they must be once the display is switched off or inactive.
	 * Clients get their buffers back, and the host posts a whole frame. */
	void (*let_go)(struct lamina_hal_display *display);
};

/* Modules */

enum lamina_hal_kind {
	LAMINA_HAL_KIND_DISPLAY = 1,
	LAMINA_HAL_KIND_INPUT,
	LAMINA_HAL_KIND_PRIVATE = 0x100, /* from here on, for modules that ship with Lamina */
};

enum lamina_hal_review {
	/* The console has been reset, or the machine has slept: assume nothing of the hardware. The host
	 * posts a whole frame afterwards. */
	LAMINA_HAL_DISTURBED = 1 << 0,
	/* No display at all is connected, so a costly search is worth it. */
	LAMINA_HAL_DARK = 1 << 1,
};

/* What `open` returns: the first member of the module's own state. Only `close` is required. */
struct lamina_hal_device {
	uint32_t size;
	/* Disconnects its displays, restores the hardware, and frees the device. */
	void (*close)(struct lamina_hal_device *device);
	/* The user switched to another virtual terminal, or back. Nothing is posted while inactive,
	 * and a whole frame is posted afterwards. */
	void (*set_active)(struct lamina_hal_device *device, bool active);
	/* The process is dying of a signal: restore the hardware with async-signal-safe calls only. */
	void (*abandon)(struct lamina_hal_device *device);
	/* Compares the hardware with what is wanted of it, and begins to mend what differs. Called every two
	 * seconds or sooner while active, with bits of enum lamina_hal_review. */
	void (*review)(struct lamina_hal_device *device, uint32_t news);
	/* For input: lights these bits of enum lamina_hal_led on every keyboard, present and to come. */
	void (*set_leds)(struct lamina_hal_device *device, uint32_t leds);
	void (*list_inputs)(struct lamina_hal_device *device, lamina_hal_input_visitor *visit, void *data);
};

struct lamina_hal_module {
	uint32_t tag;         /* LAMINA_HAL_TAG */
	uint32_t abi_version; /* LAMINA_HAL_ABI_VERSION */
	uint32_t size;
	uint32_t kind; /* enum lamina_hal_kind */
	const char *id;
	/* On failure returns NULL, and writes the device, the cause and the cure into `error`. With errno
	 * left at ENOENT, ENODEV, EBUSY or EAGAIN, the host tries again for a few seconds. */
	struct lamina_hal_device *(*open)(const struct lamina_hal_host *host, char *error, size_t error_size);
};

extern __attribute__((visibility("default"))) const struct lamina_hal_module lamina_hal_module;

#ifdef __cplusplus
}
#endif

#endif
