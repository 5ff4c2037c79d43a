#include "hal/drm/survey.h"

#include <sys/stat.h>
#include <xf86drm.h>

static struct sighting *place_of(struct survey *survey, uint32_t id)
{
	for (int i = 0; i < MAX_CONNECTORS; i++)
		if (survey->connectors[i].id == id)
			return &survey->connectors[i];
	return NULL;
}

static void read_connector(const struct survey *survey, struct sighting *sighting, int fd, bool probes)
{
	drmModeConnector *connector = probes ? NULL : drmModeGetConnectorCurrent(fd, sighting->id);
	/* The kernel notes a monitor by itself, but reads its modes only when asked. */
	if (!connector ||
		(connector->connection == DRM_MODE_CONNECTED &&
			sighting->connector->connection != DRM_MODE_CONNECTED)) {
		drmModeFreeConnector(connector);
		connector = drmModeGetConnector(fd, sighting->id);
	}
	drmModeFreeConnector(sighting->connector);
	*sighting = (struct sighting){ sighting->id, connector, .crtc = -1 };
	for (int i = 0; connector && i < connector->count_encoders; i++) {
		drmModeEncoder *encoder = drmModeGetEncoder(fd, connector->encoders[i]);
		for (int j = 0; encoder && j < survey->crtc_count; j++) {
			sighting->possible_crtcs |= encoder->possible_crtcs & 1U << j;
			if (encoder->encoder_id == connector->encoder_id &&
				encoder->crtc_id == survey->crtcs[j].crtc_id)
				sighting->crtc = j;
		}
		drmModeFreeEncoder(encoder);
	}
}

void survey_take(struct survey *survey, int fd)
{
	/* The calls on an unplugged card may feign success, but its node is unlinked. */
	struct stat status;
	drmModeRes *resources =
		fstat(fd, &status) == 0 && status.st_nlink > 0 ? drmModeGetResources(fd) : NULL;
	if (!(survey->is_there = resources))
		return;
	survey->is_master = drmIsMaster(fd);
	survey->was_regained = !survey->is_master && drmSetMaster(fd) == 0;
	survey->is_master |= survey->was_regained;
	survey->crtc_count = MIN(resources->count_crtcs, MAX_CRTCS);
	for (int i = 0; i < survey->crtc_count; i++) {
		drmModeCrtc *crtc = drmModeGetCrtc(fd, resources->crtcs[i]);
		survey->crtcs[i] = crtc ? *crtc : (drmModeCrtc){ resources->crtcs[i] };
		drmModeFreeCrtc(crtc);
	}
	for (int i = 0; i < MAX_CONNECTORS; i++)
		if (!survey->connectors[i].connector)
			survey->connectors[i].id = 0;
	for (int i = 0; i < resources->count_connectors; i++) {
		struct sighting *free_place = place_of(survey, 0);
		if (free_place && !place_of(survey, resources->connectors[i]))
			free_place->id = resources->connectors[i];
	}
	drmModeFreeResources(resources);
	for (int i = 0; i < MAX_CONNECTORS; i++) {
		struct sighting *sighting = &survey->connectors[i];
		if (sighting->id)
			read_connector(
				survey, sighting, fd, !sighting->connector || survey->to_probe >> i & 1);
	}
}

void survey_finish(struct survey *survey)
{
	for (int i = 0; i < MAX_CONNECTORS; i++)
		drmModeFreeConnector(survey->connectors[i].connector);
}

/* A free CRTC, or else one whose holder finds another. */
static bool find_crtc(const struct survey *survey, int connector, int holders[MAX_CRTCS], uint32_t *tried)
{
	for (int displaces = 0; displaces < 2; displaces++) {
		for (int i = 0; i < survey->crtc_count; i++) {
			if (!((survey->connectors[connector].possible_crtcs & ~*tried) >> i & 1) ||
				(holders[i] >= 0) != displaces)
				continue;
			*tried |= 1U << i;
			if (!displaces || find_crtc(survey, holders[i], holders, tried)) {
				holders[i] = connector;
				return true;
			}
		}
	}
	return false;
}

void survey_match(const struct survey *survey, uint32_t wanted, int crtcs[MAX_CONNECTORS])
{
	int holders[MAX_CRTCS];
	for (int i = 0; i < MAX_CRTCS; i++)
		holders[i] = -1;
	for (int i = 0; i < MAX_CONNECTORS; i++) {
		if (wanted >> i & 1 && crtcs[i] >= 0 && holders[crtcs[i]] < 0) {
			holders[crtcs[i]] = i;
			wanted &= ~(1U << i);
		}
		crtcs[i] = -1;
	}
	for (int i = 0; i < MAX_CONNECTORS; i++)
		if (wanted >> i & 1)
			find_crtc(survey, i, holders, &(uint32_t){ 0 });
	for (int i = 0; i < MAX_CRTCS; i++)
		if (holders[i] >= 0)
			crtcs[holders[i]] = i;
}
