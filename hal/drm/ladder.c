#include "hal/drm/ladder.h"
#include "hal/drm/commit.h"
#include "hal/drm/connector.h"

#include <errno.h>

enum { MAX_MODES = 24 };

struct step {
	const drmModeModeInfo *mode;
	bool is_shallow;
};

static int add_mode(const drmModeModeInfo *modes[MAX_MODES], int count, const drmModeModeInfo *mode)
{
	for (int i = 0; i < count && mode; i++)
		if (modes_equal(modes[i], mode))
			return count;
	if (mode && count < MAX_MODES)
		modes[count++] = mode;
	return count;
}

/* The wish, the preferred mode and the one that was found; those in 16 bits; then each lesser mode in both
 * depths. */
static int list_steps(const struct ladder *ladder, struct step steps[2 * MAX_MODES])
{
	const drmModeConnector *connector = ladder->connector;
	const drmModeModeInfo *modes[MAX_MODES] = { &ladder->best };
	int count = add_mode(modes, 1, connector_preferred_mode(connector));
	int favourites = count = add_mode(modes, count, connector_listed_mode(connector, &ladder->found));
	for (const drmModeModeInfo *mode = &ladder->best; (mode = connector_lesser_mode(connector, mode));)
		count = add_mode(modes, count, mode);
	for (int i = 0; i < 2 * count; i++)
		steps[i] = i < 2 * favourites ? (struct step){ modes[i % favourites], i >= favourites }
					      : (struct step){ modes[i / 2], i % 2 };
	return 2 * count;
}

/* Returns true when the search is over. */
static bool try_rung(
	struct ladder *ladder, struct kms kms, int crtc_index, struct step step, const struct format *format)
{
	uint32_t crtc = ladder->survey->crtcs[crtc_index].crtc_id;
	if (!format)
		return false;
	const struct output *present = ladder->present;
	if (present && modes_equal(&present->mode, step.mode) && present->display.format == format->code)
		return true;
	if (ladder->rung < ladder->first_rung)
		return false;
	struct output *output = output_create(kms, ladder->connector, crtc_index, crtc, step.mode, format);
	int cause = output ? -commit_test(output) : errno;
	if (output && cause == 0) {
		ladder->output = output;
		ladder->is_best = step.mode == &ladder->best && !step.is_shallow;
		return true;
	}
	output_destroy(output);
	ladder->cause = ladder->cause ? ladder->cause : cause;
	return false;
}

static const struct format *format_on(const struct ladder *ladder, int crtc_index, const struct format *wish)
{
	return output_choose_format(ladder->kms, crtc_index, ladder->survey->crtcs[crtc_index].crtc_id, wish);
}

static bool try_crtc(struct ladder *ladder, int crtc_index, const struct step *steps, int count)
{
	const struct format *own = format_on(ladder, crtc_index, ladder->format);
	const struct format *shallow = format_on(ladder, crtc_index, format_by_code(LAMINA_HAL_RGB565));
	if (!own || !shallow || shallow->bytes >= own->bytes)
		shallow = NULL;
	for (int i = 0; i < count; i++, ladder->rung++)
		if (try_rung(ladder, ladder->kms, crtc_index, steps[i], steps[i].is_shallow ? shallow : own))
			return true;
	return false;
}

void ladder_search(struct ladder *ladder)
{
	struct step steps[2 * MAX_MODES];
	int count = list_steps(ladder, steps);
	if (try_crtc(ladder, ladder->crtc, steps, count) || ladder->present)
		return;
	for (int i = 0; i < MAX_CRTCS; i++)
		if (ladder->other_crtcs >> i & 1 && try_crtc(ladder, i, steps, count))
			return;
	/* Some drivers refuse every atomic commit, and take the legacy call. That cannot be tested. */
	struct kms legacy = ladder->kms;
	legacy.is_atomic = false;
	if (ladder->kms.is_atomic && ladder->cause == EINVAL)
		try_rung(ladder, legacy, ladder->crtc, steps[0],
			format_on(ladder, ladder->crtc, ladder->format));
}
