#include "hal/drm/output.h"

#include <xf86drm.h>

static uint32_t import(int fd, const struct lamina_hal_layer *layer)
{
	uint32_t handles[4] = { 0 }, strides[4] = { 0 }, offsets[4] = { 0 }, id = 0;
	uint64_t modifiers[4] = { 0 };
	bool has_handles = true;
	for (size_t i = 0; has_handles && i < LENGTH(layer->fds) && layer->fds[i] >= 0; i++) {
		has_handles = drmPrimeFDToHandle(fd, layer->fds[i], &handles[i]) == 0;
		strides[i] = layer->strides[i];
		offsets[i] = layer->offsets[i];
		modifiers[i] = layer->modifier;
	}
	/* A driver that knows no modifiers refuses even the linear one. */
	uint32_t width = (uint32_t)layer->width, height = (uint32_t)layer->height;
	if (has_handles &&
		(modifier_is_tiled(layer->modifier)
				? drmModeAddFB2WithModifiers(fd, width, height, layer->format, handles,
					  strides, offsets, modifiers, &id, DRM_MODE_FB_MODIFIERS)
				: drmModeAddFB2(fd, width, height, layer->format, handles, strides, offsets,
					  &id, 0)) != 0)
		id = 0;
	/* One dmabuf has one handle, however often it is imported. The framebuffer does not need it. */
	for (size_t i = 0; i < LENGTH(layer->fds); i++)
		if (handles[i] && handles[i] != handles[i + 1] && (i > 0 || handles[0] != handles[2]))
			drmCloseBufferHandle(fd, handles[i]);
	return id;
}

static uint32_t view_page(const struct output *output, const struct lamina_hal_layer *layer)
{
	uint32_t id;
	int result = drmModeAddFB2(output->kms.fd, (uint32_t)layer->width, (uint32_t)layer->height,
		layer->format, (uint32_t[4]){ output->buffers[layer->id].handle },
		(uint32_t[4]){ (uint32_t)output->display.stride }, (uint32_t[4]){ 0 }, &id, 0);
	return result == 0 ? id : 0;
}

uint32_t framebuffers_get(struct output *output, const struct lamina_hal_layer *layer)
{
	bool is_page = layer->kind == LAMINA_HAL_LAYER_PAGE;
	if (is_page && layer->format == output->display.format)
		return output->buffers[layer->id].framebuffer;
	struct framebuffers *framebuffers = &output->framebuffers;
	struct framebuffer *oldest = framebuffers->all;
	uint64_t buffer = is_page ? UINT64_MAX - layer->id : layer->id;
	for (struct framebuffer *own = oldest; own < framebuffers->all + MAX_FRAMEBUFFERS; own++) {
		if (own->buffer == buffer && own->format == layer->format) {
			own->last_use = ++framebuffers->uses;
			return own->id;
		}
		oldest = own->last_use < oldest->last_use ? own : oldest;
	}
	if (oldest->exists)
		drmModeRmFB(output->kms.fd, oldest->id);
	uint32_t id = is_page ? view_page(output, layer) : import(output->kms.fd, layer);
	*oldest = (struct framebuffer){ buffer, layer->format, id, id != 0, ++framebuffers->uses };
	return id;
}

void framebuffers_forget(struct framebuffers *framebuffers, uint64_t buffer)
{
	for (int i = 0; i < MAX_FRAMEBUFFERS; i++)
		if (framebuffers->all[i].buffer == buffer)
			framebuffers->all[i].buffer = 0;
}

void framebuffers_sweep(struct framebuffers *framebuffers, int fd, bool all)
{
	for (struct framebuffer *own = framebuffers->all; own < framebuffers->all + MAX_FRAMEBUFFERS; own++) {
		if (own->buffer && !all)
			continue;
		if (own->exists)
			drmModeRmFB(fd, own->id);
		own->buffer = 0;
		own->exists = false;
	}
}

bool framebuffers_know(const struct framebuffers *framebuffers, uint32_t id)
{
	for (int i = 0; id && i < MAX_FRAMEBUFFERS; i++)
		if (framebuffers->all[i].id == id)
			return true;
	return false;
}
