#include "hal/drm/gamma.h"
#include "hal/drm/property.h"

#include <errno.h>
#include <stdlib.h>

enum { MAX_GAMMA_SIZE = 1 << 16 };

/* Without atomic commits the kernel hides the property's table, but still fills that from the older call. */
static uint32_t table_property(struct kms kms, uint32_t crtc)
{
	return kms.is_atomic ? property_find(kms.fd, crtc, "GAMMA_LUT").id : 0;
}

int32_t gamma_size(struct kms kms, uint32_t crtc)
{
	drmModeCrtc *state = drmModeGetCrtc(kms.fd, crtc);
	uint64_t size = table_property(kms, crtc) ? property_find(kms.fd, crtc, "GAMMA_LUT_SIZE").value
		: state                           ? (uint64_t)state->gamma_size
						  : 0;
	drmModeFreeCrtc(state);
	return size > 1 && size <= MAX_GAMMA_SIZE ? (int32_t)size : 0;
}

static int load_by_property(const struct output *output, uint32_t property, size_t size)
{
	int fd = output->kms.fd, result = 0;
	uint32_t blob = 0;
	const uint16_t *ramps = output->gamma;
	if (ramps) {
		struct drm_color_lut *table = malloc(size * sizeof *table);
		for (size_t i = 0; table && i < size; i++)
			table[i] = (struct drm_color_lut){ ramps[i], ramps[size + i], ramps[2 * size + i] };
		result = table ? drmModeCreatePropertyBlob(fd, table, size * sizeof *table, &blob) : -ENOMEM;
		free(table);
	}
	if (result == 0)
		result = drmModeObjectSetProperty(fd, output->crtc, DRM_MODE_OBJECT_CRTC, property, blob);
	if (blob)
		drmModeDestroyPropertyBlob(fd, blob);
	return result;
}

int gamma_load(const struct output *output)
{
	size_t size = (size_t)output->display.gamma_size;
	uint32_t property = table_property(output->kms, output->crtc);
	if (!size || property)
		return size ? load_by_property(output, property, size) : 0;
	uint16_t *ramps = output->gamma;
	if (ramps)
		return drmModeCrtcSetGamma(
			output->kms.fd, output->crtc, (uint32_t)size, ramps, ramps + size, ramps + 2 * size);
	uint16_t *line = malloc(size * sizeof *line);
	for (uint64_t i = 0; line && i < size; i++)
		line[i] = (uint16_t)(i * 0xffff / (size - 1));
	int result = line
		? drmModeCrtcSetGamma(output->kms.fd, output->crtc, (uint32_t)size, line, line, line)
		: -ENOMEM;
	free(line);
	return result;
}
