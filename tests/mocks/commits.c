/* What the mock card does with a commit. Its panels take only the damage that is reported, as USB and SPI
 * ones do; their own memory is the files `panel` and `panel2`. */
#include "tests/mocks/card.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A refresh of 60 Hz, which begins where the monotonic clock is a multiple of it. */
#define VBLANK_PERIOD INT64_C(16666000)

struct event {
	uint32_t crtc;
	void *data;
};

static _Thread_local struct request {
	int count;
	struct {
		uint32_t object, property;
		uint64_t value;
	} changes[160];
} request;

static struct event pending[PAIR]; /* with a CRTC of 0 for none */

static _Atomic bool is_setting_mode;

static void transfer(const char *name, uint64_t framebuffer, struct drm_mode_rect rect)
{
	static char row[16384];
	const struct buffer *buffer = &card.buffers[framebuffer];
	int panel = open_in_folder(name, O_CREAT);
	off_t left = (off_t)rect.x1 * buffer->bytes, stride = (off_t)buffer->width * buffer->bytes;
	size_t size = (size_t)(rect.x2 - rect.x1) * buffer->bytes;
	for (off_t y = rect.y1; y < rect.y2; y++)
		if (pread(card_memory(), row, size,
			    (off_t)framebuffer * BUFFER_SPACING + y * buffer->pitch + left) < 0 ||
			pwrite(panel, row, size, y * stride + left) < 0)
			abort();
	close(panel);
	record("transfer %d", (rect.x2 - rect.x1) * (rect.y2 - rect.y1));
}

static void show(uint32_t index, uint64_t clips)
{
	uint64_t framebuffer = card.values[PLANE + index][FB_ID];
	const char *name = card.values[CONNECTOR + 1][CRTC_ID] == CRTC + index ? "panel2" : "panel";
	if (setting("overlays") || framebuffer >= FIRST_IMPORT) {
		uint32_t named = 0;
		for (int i = 0; i < request.count; i++)
			named |= request.changes[i].object >= PLANE
				? 1U << (request.changes[i].object - PLANE)
				: 0;
		planes_show(index, named, name);
		return;
	}
	const struct buffer *buffer = &card.buffers[framebuffer];
	for (size_t i = 0; clips && i < card.blobs[clips].size / sizeof card.blobs[0].data[0]; i++)
		transfer(name, framebuffer, card.blobs[clips].data[i]);
	if (!clips)
		transfer(name, framebuffer,
			(struct drm_mode_rect){ 0, 0, (int32_t)buffer->width, (int32_t)buffer->height });
}

static void await_end_of_transfer(void)
{
	wait_while("holds_transfers");
	if (setting("vblank"))
		usleep((useconds_t)((VBLANK_PERIOD - time_now() % VBLANK_PERIOD) / 1000 + 1));
}

static void *finish_flip(void *data)
{
	struct event *event = data;
	await_end_of_transfer();
	pthread_mutex_lock(&card.lock);
	if (!setting("loses_events") && write(card_fd, event, sizeof *event) < 0)
		record("closed");
	event->crtc = 0;
	pthread_mutex_unlock(&card.lock);
	return NULL;
}

int drmCrtcGetSequence(int fd, uint32_t crtc, uint64_t *sequence, uint64_t *time)
{
	if (!setting("vblank"))
		return refuse(EOPNOTSUPP);
	*sequence = (uint64_t)(time_now() / VBLANK_PERIOD);
	*time = *sequence * VBLANK_PERIOD;
	return 0;
}

int drmHandleEvent(int fd, drmEventContextPtr context)
{
	struct event event;
	uint64_t sequence = 0, time = (uint64_t)time_now();
	drmCrtcGetSequence(fd, 0, &sequence, &time);
	if (read(fd, &event, sizeof event) == sizeof event)
		context->page_flip_handler2(fd, (unsigned)sequence, (unsigned)(time / SECOND),
			(unsigned)(time % SECOND / 1000), event.crtc, event.data);
	return 0;
}

/* As they would be after the request. Clips last for one commit. */
static void foresee(uint64_t values[OBJECTS][PROPERTIES])
{
	memcpy(values, card.values, sizeof card.values);
	for (int i = 0; i < OBJECTS; i++)
		values[i][CLIPS] = 0;
	for (int i = 0; i < request.count; i++)
		values[request.changes[i].object][request.changes[i].property] = request.changes[i].value;
}

static int test_planes(uint32_t index)
{
	uint64_t values[OBJECTS][PROPERTIES];
	if (is_setting_mode)
		record("blocked");
	pthread_mutex_lock(&card.lock);
	foresee(values);
	int error = planes_check(values, index, true);
	pthread_mutex_unlock(&card.lock);
	record("test %d", !error);
	return error ? refuse(error) : 0;
}

static int flip(uint32_t index, uint64_t framebuffer, uint64_t clips, void *data)
{
	/* On vc4 it would wait for the lock that a mode set of any CRTC holds. */
	if (is_setting_mode)
		record("blocked");
	pthread_mutex_lock(&card.lock);
	int error = setting("other_master")                                   ? EACCES
		: setting("busy") || pending[index].crtc                      ? EBUSY
		: setting("flips_fail") || !card.values[CRTC + index][ACTIVE] ? EINVAL
									      : 0;
	uint64_t values[OBJECTS][PROPERTIES];
	foresee(values);
	if (!request.count)
		values[PLANE + index][FB_ID] = framebuffer;
	error = error ? error : planes_check(values, index, false);
	if (error) {
		record("refused");
	} else {
		memcpy(card.values, values, sizeof values);
		show(index, clips);
		pending[index] = (struct event){ CRTC + index, data };
		start_thread(finish_flip, &pending[index]);
	}
	pthread_mutex_unlock(&card.lock);
	return error ? refuse(error) : 0;
}

/* The driver's check: `widest` is of all modes, and `widest_on_first` of those on the first CRTC. */
static int check(uint64_t values[OBJECTS][PROPERTIES], uint32_t index, const drmModeModeInfo *mode)
{
	for (uint32_t i = 0; i < PAIR; i++) {
		uint64_t crtc = values[CONNECTOR + i][CRTC_ID];
		bool has_connector =
			values[CONNECTOR][CRTC_ID] == CRTC + i || values[CONNECTOR + 1][CRTC_ID] == CRTC + i;
		if (has_connector != (values[CRTC + i][MODE_ID] != 0) ||
			(crtc && !(connector_setting("crtcs", i) >> (crtc - CRTC) & 1)))
			return EINVAL;
	}
	int widest =
		index == 0 && setting("widest_on_first") ? setting("widest_on_first") : setting("widest");
	return widest && mode->hdisplay > widest ? EINVAL : 0;
}

/* `widest_on_screen` fails only the real commit. */
static int set_mode(uint32_t index, const drmModeModeInfo *mode, bool only_tests)
{
	for (bool waits = !only_tests; waits; usleep(1000)) {
		pthread_mutex_lock(&card.lock);
		waits = pending[index].crtc;
		pthread_mutex_unlock(&card.lock);
	}
	uint64_t values[OBJECTS][PROPERTIES];
	pthread_mutex_lock(&card.lock);
	foresee(values);
	int error = setting("other_master") ? EACCES : check(values, index, mode),
	    widest = setting("widest_on_screen");
	if (!error && !only_tests)
		error = setting("busy") ? EBUSY : widest && mode->hdisplay > widest ? EIO : 0;
	if (error && !only_tests)
		record("refused");
	if (!error && !only_tests) {
		uint64_t *connector =
			values[values[CONNECTOR + 1][CRTC_ID] == CRTC + index ? CONNECTOR + 1 : CONNECTOR];
		connector[DPMS] = DRM_MODE_DPMS_ON;
		memcpy(card.values, values, sizeof values);
		card.modes[index] = *mode;
		show(index, 0);
		record("modeset %u %u %u %u", index, mode->hdisplay, mode->vdisplay,
			mode->flags & DRM_MODE_FLAG_INTERLACE ? 1 : 0);
		record("tint %d",
			values[CRTC + index][GAMMA_LUT] || values[CRTC + index][CTM] ||
				connector[COLORSPACE] || connector[HDR]);
	}
	pthread_mutex_unlock(&card.lock);
	if (!error && !only_tests) {
		is_setting_mode = true;
		wait_while("holds_mode_sets");
		await_end_of_transfer();
		is_setting_mode = false;
	}
	return error ? refuse(error) : 0;
}

int drmModeAtomicAddProperty(drmModeAtomicReqPtr unused, uint32_t object, uint32_t property, uint64_t value)
{
	request.changes[request.count++] = (__typeof__(request.changes[0])){ object, property, value };
	return request.count;
}

int drmModeAtomicCommit(int fd, drmModeAtomicReqPtr unused, uint32_t flags, void *data)
{
	uint64_t given[PROPERTIES] = { 0 };
	uint32_t index = 0;
	for (int i = 0; i < request.count; i++) {
		if (!request.changes[i].value)
			continue;
		given[request.changes[i].property] = request.changes[i].value;
		if (request.changes[i].property == FB_ID && request.changes[i].object < CURSOR)
			index = request.changes[i].object - PLANE;
	}
	index = given[CRTC_ID] ? (uint32_t)given[CRTC_ID] - CRTC : index;
	drmModeModeInfo mode;
	memcpy(&mode, card.blobs[given[MODE_ID]].data, sizeof mode);
	int result = setting("atomic_fails")       ? refuse(EINVAL)
		: flags & DRM_MODE_ATOMIC_NONBLOCK ? flip(index, given[FB_ID], given[CLIPS], data)
		: !given[MODE_ID]                  ? test_planes(index)
				  : set_mode(index, &mode, flags & DRM_MODE_ATOMIC_TEST_ONLY);
	request.count = 0;
	return result;
}

static void switch_off(uint32_t crtc)
{
	card.values[crtc][MODE_ID] = card.values[crtc][ACTIVE] = card.values[crtc - CRTC + PLANE][FB_ID] = 0;
	for (uint32_t connector = CONNECTOR; connector < CONNECTOR + PAIR; connector++)
		if (card.values[connector][CRTC_ID] == crtc)
			card.values[connector][CRTC_ID] = 0;
	record("off");
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is libdrm's
int drmModeSetCrtc(int fd, uint32_t crtc, uint32_t framebuffer, uint32_t x, uint32_t y, uint32_t *connectors,
	int count, drmModeModeInfoPtr mode)
{
	if (!framebuffer) {
		pthread_mutex_lock(&card.lock);
		switch_off(crtc);
		pthread_mutex_unlock(&card.lock);
		return 0;
	}
	request = (struct request){ 4,
		{ { connectors[0], CRTC_ID, crtc }, { crtc, MODE_ID, 1 }, { crtc, ACTIVE, 1 },
			{ crtc - CRTC + PLANE, FB_ID, framebuffer } } };
	int result = set_mode(crtc - CRTC, mode, false);
	request.count = 0;
	return result;
}

int drmModePageFlip(int fd, uint32_t crtc, uint32_t framebuffer, uint32_t flags, void *data)
{
	return flip(crtc - CRTC, framebuffer, 0, data);
}

int drmModeRmFB(int fd, uint32_t framebuffer)
{
	pthread_mutex_lock(&card.lock);
	for (uint32_t i = 0; i < PAIR; i++)
		if (card.values[PLANE + i][FB_ID] == framebuffer)
			switch_off(CRTC + i);
	planes_remove_framebuffer(framebuffer);
	pthread_mutex_unlock(&card.lock);
	return 0;
}

int drmModeObjectSetProperty(int fd, uint32_t object, uint32_t type, uint32_t property, uint64_t value)
{
	pthread_mutex_lock(&card.lock);
	card.values[object][property] = value;
	if (property == DPMS)
		card.values[card.values[object][CRTC_ID]][ACTIVE] = value == DRM_MODE_DPMS_ON;
	pthread_mutex_unlock(&card.lock);
	record(property == DPMS ? "power %d" : "property %d",
		property == DPMS ? value == DRM_MODE_DPMS_ON : (int)value);
	return 0;
}

int drmModeConnectorSetProperty(int fd, uint32_t connector, uint32_t property, uint64_t value)
{
	return drmModeObjectSetProperty(fd, connector, 0, property, value);
}
