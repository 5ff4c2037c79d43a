/* The scenes of the benchmarks. Each has a small logo on top: a lone window could be handed to a headless
 * output without being composited. */
#pragma once

#include "hal/base/box.h"

#include <err.h>
#include <string.h>

enum { RING = 3, MAX_CHILDREN = 1000, SPRITE = 96, LOGO = 32 };

/* How a buffer's alpha is laid out. NV12 has none. */
enum paint { OPAQUE, NV12, VEIL, HUD, DISC, FLAT };

static const struct scenario {
	const char *name;
	enum { PLAYS, TICKS, RESTS } root; /* all of it changes, 200x60 pixels, or one */
	enum paint root_paint, child_paint;
	int children;
	int width, height; /* of the root's buffers, if they are scaled */
	bool children_change, moves_cursor, times_frames, idles;
} scenes[] = {
	{ "video" },
	{ "hud", .child_paint = HUD, .children = 1 },
	{ "stack", .child_paint = VEIL, .children = 4 },
	{ "stack_all", .child_paint = VEIL, .children = 4, .children_change = true },
	{ "fade", RESTS, .child_paint = FLAT, .children = 1, .children_change = true },
	{ "scale", .width = 1280, .height = 720 },
	{ "nv12", .root_paint = NV12 },
	{ "nv12_720", .root_paint = NV12, .width = 1280, .height = 720 },
	{ "nv12_1080", .root_paint = NV12, .width = 1920, .height = 1080 },
	{ "sprites", RESTS, .child_paint = DISC, .children = 100 },
	{ "sprites1000", RESTS, .child_paint = DISC, .children = MAX_CHILDREN },
	{ "clock", TICKS },
	{ "cursor", RESTS, .moves_cursor = true },
	{ "latency", .times_frames = true },
	{ "idle", .idles = true },
};

static inline const struct scenario *scene_named(const char *name)
{
	for (const struct scenario *scene = scenes; scene < scenes + LENGTH(scenes); scene++)
		if (strcmp(scene->name, name) == 0)
			return scene;
	errx(2, "there is no scene %s", name);
}

static inline struct box sprite_at(int index, int frame, int width, int height)
{
	return box_at((index * 397 + frame * 3) % (width - SPRITE),
		(index * 211 + frame * 2) % (height - SPRITE), SPRITE, SPRITE);
}

#define TICKING box_at(40, 40, 200, 60)

static inline uint32_t alpha_at(enum paint paint, int x, int y, int w, int h, int step)
{
	int dx = 2 * x - w, dy = 2 * y - h;
	switch (paint) {
	case VEIL:
		return (uint32_t)(48 + (x + y) % 160);
	case HUD:
		return y < h / 10 || y > h * 8 / 10 ? (uint32_t)(128 + x % 96) : 0;
	case DISC:
		return dx * dx + dy * dy < w * w ? 200 : 0;
	case FLAT:
		return (uint32_t)(64 + 64 * step);
	default:
		return 255;
	}
}

/* Fills four bytes for each pixel, whatever the format. */
static inline void paint_picture(uint32_t *pixel, int w, int h, enum paint paint, int step)
{
	static uint32_t noise = 1;
	for (int y = 0; y < h; y++) {
		for (int x = 0; x < w; x++) {
			noise = noise * 1664525 + 1013904223;
			uint32_t a = alpha_at(paint, x, y, w, h, step);
			uint32_t r = (noise >> 24) * a / 255, g = (uint8_t)(x + 40 * step) * a / 255,
				 b = (uint8_t)y * a / 255;
			pixel[y * w + x] = a << 24 | r << 16 | g << 8 | b;
		}
	}
}
