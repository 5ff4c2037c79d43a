#include "compositor/control/capture.h"
#include "compositor/display/readback.h"

/* The picture is then what the apps have drawn, but not what a visitor sees. */
static const char *why_dark(const struct screen *screen)
{
	if (screen->pauses & DARK_PAUSES)
		return screen->pauses & PAUSE_OFF     ? "off"
			: screen->pauses & PAUSE_IDLE ? "off for lack of input"
						      : "showing another terminal";
	return screen_has_monitor(screen) || screens_are_headless() ? NULL : "without a monitor";
}

void capture_answer(const struct control_request *request, struct sight sight)
{
	struct wl_resource *reply = request->reply;
	char doubt[DOUBT_SIZE];
	bool is_wrong = witness_finds_crash(sight, doubt) ||
		readbacks_complain(painter_scene(sight.screen->painter), false, doubt, sizeof doubt);
	if (is_wrong && request->verb == CONTROL_CAPTURE_ALIVE) {
		reply_fail(reply, "%s", doubt);
		return;
	}
	if (is_wrong)
		reply_remark(reply, "%s", doubt);
	if (why_dark(sight.screen))
		reply_remark(reply, "the display %s is %s; the picture is what the apps have last drawn",
			sight.screen->name, why_dark(sight.screen));
	struct gralloc_buffer *picture = screen_capture(sight.screen, !request->value);
	if (picture)
		reply_picture(reply, picture);
	else
		reply_fail(reply, "the server has no memory or descriptor left for a picture");
	gralloc_unref(picture);
}
