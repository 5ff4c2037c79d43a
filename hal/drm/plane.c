#include "hal/drm/plane.h"

#include <string.h>

static const char *const property_names[PLANE_PROPERTIES] = { "FB_ID", "CRTC_ID", "SRC_X", "SRC_Y", "SRC_W",
	"SRC_H", "CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H", "alpha", "rotation", "HOTSPOT_X", "HOTSPOT_Y",
	"FB_DAMAGE_CLIPS", "zpos", "pixel blend mode", "COLOR_ENCODING", "COLOR_RANGE", "type",
	"IN_FORMATS" };
static const char *const choice_names[PLANE_CHOICES] = { "Pre-multiplied", "ITU-R BT.601 YCbCr",
	"ITU-R BT.709 YCbCr", "YCbCr limited range", "YCbCr full range" };

static void add_layout(struct plane *plane, uint32_t code, uint64_t modifier)
{
	const struct format *format = format_by_code(code);
	int index = 0;
	while (index < plane->layout_count && plane->layouts[index].modifier != modifier)
		index++;
	if (!format || index == MAX_MODIFIERS)
		return;
	plane->layout_count = MAX(plane->layout_count, index + 1);
	plane->layouts[index].modifier = modifier;
	plane->layouts[index].formats |= 1U << (format - formats);
}

static void read_modifiers(struct plane *plane, int fd, uint32_t id)
{
	drmModePropertyBlobRes *blob = drmModeGetPropertyBlob(fd, id);
	for (drmModeFormatModifierIterator pair = { 0 };
		blob && drmModeFormatModifierBlobIterNext(blob, &pair);) {
		add_layout(plane, pair.fmt, pair.mod);
		plane->knows_modifiers = true;
	}
	drmModeFreePropertyBlob(blob);
}

static void read_property(struct plane *plane, int fd, const drmModePropertyRes *property, uint64_t value)
{
	int index = 0;
	while (index < PLANE_PROPERTIES && strcmp(property->name, property_names[index]) != 0)
		index++;
	if (index == PLANE_PROPERTIES)
		return;
	bool is_fixed = property->flags & DRM_MODE_PROP_IMMUTABLE;
	plane->properties[index] = is_fixed ? 0 : property->prop_id;
	if (index == PLANE_TYPE)
		plane->type = (uint32_t)value;
	if (index == PLANE_IN_FORMATS)
		read_modifiers(plane, fd, (uint32_t)value);
	for (int i = 0; index == PLANE_ROTATION && !is_fixed && i < property->count_enums; i++)
		plane->rotations |= 1U << (property->enums[i].value & 31);
	if (index == PLANE_ZPOS) {
		bool has_range = !is_fixed && property->count_values == 2;
		plane->lowest_z = (int64_t)(has_range ? property->values[0] : value);
		plane->highest_z = (int64_t)(has_range ? property->values[1] : value);
	}
	for (int i = 0; i < property->count_enums; i++)
		for (int choice = 0; choice < PLANE_CHOICES; choice++)
			if (strcmp(property->enums[i].name, choice_names[choice]) == 0)
				plane->choices[choice] = (int64_t)property->enums[i].value;
}

bool plane_read(struct plane *plane, int fd, uint32_t id, int index, int crtc_index)
{
	*plane = (struct plane){ id, .choices = { -1, -1, -1, -1, -1 }, .lowest_z = -1 };
	drmModePlane *about = drmModeGetPlane(fd, id);
	bool is_possible = about && about->possible_crtcs >> crtc_index & 1;
	for (uint32_t i = 0; is_possible && i < about->count_formats; i++)
		add_layout(plane, about->formats[i], LAMINA_HAL_IMPLICIT);
	drmModeObjectProperties *all =
		is_possible ? drmModeObjectGetProperties(fd, id, DRM_MODE_OBJECT_PLANE) : NULL;
	for (uint32_t i = 0; all && i < all->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, all->props[i]);
		if (property)
			read_property(plane, fd, property, all->prop_values[i]);
		drmModeFreeProperty(property);
	}
	drmModeFreeObjectProperties(all);
	for (uint32_t i = 0; is_possible && !plane->knows_modifiers && i < about->count_formats; i++)
		add_layout(plane, about->formats[i], LAMINA_HAL_LINEAR);
	drmModeFreePlane(about);
	if (plane->lowest_z < 0)
		plane->lowest_z = plane->highest_z = plane->type == DRM_PLANE_TYPE_PRIMARY ? 0
			: plane->type == DRM_PLANE_TYPE_OVERLAY                            ? 1 + index
											   : INT32_MAX;
	return plane->properties[PLANE_FB_ID];
}

bool plane_offers(const struct plane *plane, uint32_t format, uint64_t modifier)
{
	for (int i = 0; i < plane->layout_count; i++)
		if (plane->layouts[i].modifier == modifier_base(modifier))
			return plane->layouts[i].formats >> (format_by_code(format) - formats) & 1;
	return false;
}

/* A plane reflects first, and then turns anticlockwise. Two reflections make a half turn. */
uint32_t plane_rotation_for(const struct plane *plane, uint32_t transform)
{
	uint32_t turns = transform & 4 ? transform : 4 - transform,
		 flip = transform & 4 ? DRM_MODE_REFLECT_X : 0;
	const uint32_t ways[] = { 1U << turns % 4 | flip,
		1U << (turns + 2) % 4 | (flip ^ DRM_MODE_REFLECT_MASK) };
	for (size_t i = 0; i < LENGTH(ways); i++)
		if (!(ways[i] & ~(plane->rotations | DRM_MODE_ROTATE_0)))
			return ways[i];
	return 0;
}

static enum plane_choice matrix_of(const struct lamina_hal_layer *layer)
{
	return layer->encoding == LAMINA_HAL_BT709 || layer->encoding == LAMINA_HAL_BT709_FULL ? BT709
											       : BT601;
}

static enum plane_choice range_of(const struct lamina_hal_layer *layer)
{
	bool is_full = layer->encoding == LAMINA_HAL_BT601_FULL || layer->encoding == LAMINA_HAL_BT709_FULL;
	return is_full ? FULL_RANGE : LIMITED_RANGE;
}

/* A plane without the property does what is usual. */
static bool can_choose(const struct plane *plane, enum plane_property property, enum plane_choice choice)
{
	return plane->properties[property] ? plane->choices[choice] >= 0
					   : choice != BT709 && choice != FULL_RANGE;
}

bool plane_suits(const struct plane *plane, const struct lamina_hal_layer *layer)
{
	const struct format *format = format_by_code(layer->format);
	return plane_offers(plane, layer->format, layer->modifier) &&
		plane_rotation_for(plane, layer->transform) &&
		(layer->alpha == 255 || plane->properties[PLANE_ALPHA]) &&
		(!format->has_alpha || can_choose(plane, PLANE_BLENDING, PREMULTIPLIED)) &&
		(!format->is_yuv ||
			((can_choose(plane, PLANE_ENCODING, matrix_of(layer)) ||
				 (layer->guesses_encoding && !plane->properties[PLANE_ENCODING])) &&
				can_choose(plane, PLANE_RANGE, range_of(layer))));
}

void plane_set(
	drmModeAtomicReq *request, const struct plane *plane, enum plane_property property, int64_t value)
{
	if (plane->properties[property])
		drmModeAtomicAddProperty(request, plane->id, plane->properties[property], (uint64_t)value);
}

void plane_place(
	drmModeAtomicReq *request, const struct plane *plane, const struct lamina_hal_layer *layer, int64_t z)
{
	const struct lamina_hal_rect *source = &layer->source, *place = &layer->place;
	const int64_t values[] = { [PLANE_SRC_X] = source->x1,
		source->y1,
		source->x2 - source->x1,
		source->y2 - source->y1,
		[PLANE_CRTC_X] = place->x1,
		place->y1,
		place->x2 - place->x1,
		place->y2 - place->y1,
		[PLANE_ALPHA] = (int64_t)layer->alpha * 257,
		[PLANE_ROTATION] = plane_rotation_for(plane, layer->transform),
		[PLANE_HOT_X] = layer->hot_x,
		layer->hot_y };
	for (enum plane_property property = PLANE_SRC_X; property < LENGTH(values); property++)
		plane_set(request, plane, property, values[property]);
	plane_set(request, plane, PLANE_ZPOS, z);
	if (plane->choices[PREMULTIPLIED] >= 0)
		plane_set(request, plane, PLANE_BLENDING, plane->choices[PREMULTIPLIED]);
	if (format_by_code(layer->format)->is_yuv) {
		plane_set(request, plane, PLANE_ENCODING, plane->choices[matrix_of(layer)]);
		plane_set(request, plane, PLANE_RANGE, plane->choices[range_of(layer)]);
	}
}
