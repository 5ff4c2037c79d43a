#include "hal/drm/output.h"

#include <errno.h>
#include <string.h>
#include <xf86drm.h>

/* Planes that look alike may differ in what they scale, but a refusal is mostly true of all. */
enum { MOST_TESTS = 6 };

static void list_layout(struct output *output, struct lamina_hal_layout layout)
{
	struct lamina_hal_layout *own = output->planes.layouts, *end = own + output->display.layout_count;
	while (own < end && (own->format != layout.format || own->modifier != layout.modifier))
		own++;
	if (own < end)
		own->planes |= layout.planes;
	else if (output->display.layout_count < MAX_LAYOUTS)
		output->planes.layouts[output->display.layout_count++] = layout;
}

static void list_abilities(struct output *output, const struct plane *plane)
{
	uint32_t kind = plane->type == DRM_PLANE_TYPE_PRIMARY ? LAMINA_HAL_PRIMARY : LAMINA_HAL_OVERLAY;
	for (int i = 0; i < plane->layout_count; i++)
		for (const struct format *format = formats; format->name; format++)
			if (plane->layouts[i].formats >> (format - formats) & 1)
				list_layout(output,
					(struct lamina_hal_layout){
						format->code, kind, plane->layouts[i].modifier });
	for (uint32_t transform = 0; transform < 8; transform++)
		output->display.transforms |= plane_rotation_for(plane, transform) ? 1U << transform : 0;
	output->display.traits |= plane->knows_modifiers ? LAMINA_HAL_KNOWS_MODIFIERS : 0;
}

void planes_find(struct output *output)
{
	struct planes *planes = &output->planes;
	int fd = output->kms.fd, cursors = 0;
	if (!output->kms.is_atomic || !plane_read(planes->all, fd, output->plane, 0, output->crtc_index))
		return;
	planes->count = 1;
	drmModePlaneRes *list = drmModeGetPlaneResources(fd);
	for (uint32_t i = 0; list && i < list->count_planes; i++) {
		struct plane plane;
		if (!plane_read(&plane, fd, list->planes[i], (int)i, output->crtc_index))
			continue;
		if (plane.type == DRM_PLANE_TYPE_CURSOR ? cursors++ == 0
							: plane.type == DRM_PLANE_TYPE_OVERLAY &&
					planes->count + (cursors == 0) < MAX_OWN_PLANES)
			planes->all[planes->count++] = plane;
	}
	drmModeFreePlaneResources(list);
	planes->has_overlays = planes->count > 1 + (cursors > 0);
	output->display.layouts = planes->layouts;
	for (struct plane *plane = planes->all; plane < planes->all + planes->count; plane++) {
		plane->rotations = output->kms.garbles_turns ? 0 : plane->rotations;
		if (plane->type != DRM_PLANE_TYPE_CURSOR)
			list_abilities(output, plane);
	}
	uint64_t width, height;
	if (planes->count > 1 && !output->kms.lacks_hot_spot &&
		drmGetCap(fd, DRM_CAP_CURSOR_WIDTH, &width) == 0 &&
		drmGetCap(fd, DRM_CAP_CURSOR_HEIGHT, &height) == 0 && MAX(width, height) <= 1024) {
		output->display.cursor_width = (int32_t)width;
		output->display.cursor_height = (int32_t)height;
	}
}

uint32_t planes_taken_by(const struct output *output, const struct output *other)
{
	uint32_t taken = 0;
	for (int i = 0; i < output->planes.count; i++)
		for (int j = 1; j < other->planes.count; j++)
			if (other->planes.in_use >> j & 1 &&
				other->planes.all[j].id == output->planes.all[i].id)
				taken |= 1U << i;
	return taken;
}

/* One commit. */
struct job {
	struct output *output;
	const struct lamina_hal_layer *const *layers;
	int count;
	uint32_t framebuffers[LAMINA_HAL_MAX_LAYERS];
	struct assignment assignment;
	int tests;
};

static bool begin(struct job *job)
{
	for (int i = 0; i < job->count && job->count <= LAMINA_HAL_MAX_LAYERS; i++)
		if (!(job->framebuffers[i] = framebuffers_get(job->output, job->layers[i])))
			return false;
	return job->count <= LAMINA_HAL_MAX_LAYERS;
}

/* A driver that copies would send all of a plane that is named without clips. So one that stays as it is, is
 * left out. Returns the blob of the clips, or 0. */
static uint32_t add_layer(drmModeAtomicReq *request, const struct job *job, int index, bool is_placed)
{
	const struct output *output = job->output;
	const struct lamina_hal_layer *layer = job->layers[index];
	int own = job->assignment.planes[index];
	const struct plane *plane = &output->planes.all[own];
	bool stays = is_placed &&
		memcmp(&output->planes.shown[own].place, &layer->place, sizeof layer->place) == 0;
	if (stays && !layer->damage_count &&
		output->planes.shown[own].framebuffer == job->framebuffers[index])
		return 0;
	plane_set(request, plane, PLANE_FB_ID, job->framebuffers[index]);
	plane_set(request, plane, PLANE_CRTC_ID, output->crtc);
	if (!stays || layer->kind == LAMINA_HAL_LAYER_CURSOR)
		plane_place(request, plane, layer, job->assignment.z[index]);
	uint32_t blob = 0;
	if (stays && layer->damage_count && plane->properties[PLANE_CLIPS] &&
		drmModeCreatePropertyBlob(output->kms.fd, layer->damage,
			(size_t)layer->damage_count * sizeof *layer->damage, &blob) == 0)
		plane_set(request, plane, PLANE_CLIPS, blob);
	return blob;
}

static int commit(const struct job *job, bool is_placed, uint32_t flags, void *data)
{
	struct planes *planes = &job->output->planes;
	drmModeAtomicReq *request = drmModeAtomicAlloc();
	if (!request)
		return -ENOMEM;
	uint32_t in_use = 0, blobs[LAMINA_HAL_MAX_LAYERS];
	for (int i = 0; i < job->count; i++) {
		blobs[i] = add_layer(request, job, i, is_placed);
		in_use |= 1U << job->assignment.planes[i];
	}
	for (int i = 0; i < planes->count; i++) {
		if ((planes->in_use & ~in_use) >> i & 1) {
			plane_set(request, &planes->all[i], PLANE_FB_ID, 0);
			plane_set(request, &planes->all[i], PLANE_CRTC_ID, 0);
		}
	}
	int result = drmModeAtomicCommit(job->output->kms.fd, request, flags, data);
	drmModeAtomicFree(request);
	bool is_shown = result == 0 && !(flags & DRM_MODE_ATOMIC_TEST_ONLY);
	planes->in_use = is_shown ? in_use : planes->in_use;
	for (int i = 0; i < job->count; i++) {
		if (blobs[i])
			drmModeDestroyPropertyBlob(job->output->kms.fd, blobs[i]);
		if (is_shown) {
			planes->shown[job->assignment.planes[i]].framebuffer = job->framebuffers[i];
			planes->shown[job->assignment.planes[i]].place = job->layers[i]->place;
		}
	}
	return result;
}

/* The types of plane that a layer is tried on, in turn; -1 for none. A page with holes lies above something.
 */
static int type_for(const struct job *job, int index, int turn)
{
	uint32_t kind = job->layers[index]->kind;
	if (kind == LAMINA_HAL_LAYER_CURSOR)
		return turn == 0 ? DRM_PLANE_TYPE_CURSOR : DRM_PLANE_TYPE_OVERLAY;
	if (kind == LAMINA_HAL_LAYER_PAGE)
		return turn == 0 ? DRM_PLANE_TYPE_PRIMARY : index > 0 ? DRM_PLANE_TYPE_OVERLAY : -1;
	return turn == 0 ? DRM_PLANE_TYPE_OVERLAY : DRM_PLANE_TYPE_PRIMARY;
}

static bool any_suits(const struct planes *planes, const struct lamina_hal_layer *layer)
{
	for (int i = 0; i < planes->count; i++)
		if (plane_suits(&planes->all[i], layer))
			return true;
	return false;
}

/* No test commit shows these. The drivers of simple cards take a buffer for the screen, from its first byte.
 */
static bool would_garble(
	const struct output *output, const struct plane *plane, const struct lamina_hal_layer *layer)
{
	const struct lamina_hal_display *display = &output->display;
	const struct format *format = format_by_code(layer->format);
	bool is_primary = plane->type == DRM_PLANE_TYPE_PRIMARY, swaps = layer->transform & 1;
	bool has_no_pitch = output->kms.keeps_format && plane->type != DRM_PLANE_TYPE_CURSOR;
	if (output->kms.multiplies_alpha && format->has_alpha && !plane->properties[PLANE_BLENDING])
		return true;
	if (has_no_pitch &&
		((is_primary && layer->format != display->format) ||
			(layer->kind != LAMINA_HAL_LAYER_PAGE &&
				layer->strides[0] !=
					(uint32_t)(is_primary ? display->stride
							      : display->width * format->bytes))))
		return true;
	return (has_no_pitch || (is_primary && !output->planes.has_overlays)) &&
		((swaps ? layer->height : layer->width) != display->width ||
			(swaps ? layer->width : layer->height) != display->height || layer->offsets[0] ||
			layer->source.x1 || layer->source.y1);
}

/* Many drivers need the primary plane, so it always has a layer. */
static bool assign(struct job *job, int index, uint32_t taken)
{
	if (index == job->count)
		return taken & 1 && job->tests++ < MOST_TESTS &&
			commit(job, false, DRM_MODE_ATOMIC_TEST_ONLY, NULL) == 0;
	const struct planes *planes = &job->output->planes;
	for (int turn = 0; turn < 2; turn++) {
		for (int i = 0; i < planes->count && job->tests < MOST_TESTS; i++) {
			const struct plane *plane = &planes->all[i];
			int64_t z = MAX(index ? job->assignment.z[index - 1] + 1 : 0, plane->lowest_z);
			if (taken >> i & 1 || (int)plane->type != type_for(job, index, turn) ||
				z > plane->highest_z || !plane_suits(plane, job->layers[index]) ||
				would_garble(job->output, plane, job->layers[index]))
				continue;
			job->assignment.planes[index] = i;
			job->assignment.z[index] = z;
			if (assign(job, index + 1, taken | 1U << i))
				return true;
		}
	}
	return false;
}

enum lamina_hal_verdict planes_test(
	struct output *output, const struct lamina_hal_layer *const *layers, int count, uint32_t taken)
{
	struct job job = { output, layers, count };
	if (count > output->planes.count)
		return LAMINA_HAL_REFUSED;
	/* A format that no plane has fails the import too. */
	for (int i = 0; i < count; i++)
		if (!any_suits(&output->planes, layers[i]))
			return LAMINA_HAL_REFUSED;
	if (!begin(&job))
		return LAMINA_HAL_UNFIT_MEMORY;
	if (!assign(&job, 0, taken))
		return LAMINA_HAL_REFUSED;
	output->planes.accepted = job.assignment;
	output->planes.is_placed = false;
	return LAMINA_HAL_ACCEPTED;
}

int planes_flip(struct output *output, const struct lamina_hal_layer *const *layers, int count, void *data)
{
	struct job job = { output, layers, count, .assignment = output->planes.accepted };
	int result = begin(&job) ? commit(&job, output->planes.is_placed,
					   DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT, data)
				 : -EINVAL;
	output->planes.is_placed |= result == 0;
	return result;
}

int planes_flip_to_page(struct output *output, int page, void *data)
{
	int32_t width = output->display.width, height = output->display.height;
	const struct lamina_hal_layer layer = { .format = output->display.format,
		.source = { 0, 0, width << 16, height << 16 },
		.place = { 0, 0, width, height },
		.alpha = 255 };
	struct job job = { output, (const struct lamina_hal_layer *[]){ &layer }, 1,
		{ output->buffers[page].framebuffer }, .assignment.z = { output->planes.all[0].lowest_z } };
	int result = commit(&job, false, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT, data);
	if (result == 0)
		planes_reset(&output->planes);
	return result;
}

void planes_reset(struct planes *planes)
{
	planes->in_use = 0;
	planes->is_placed = false;
}
