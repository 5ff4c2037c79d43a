#include "clients/splash/player.h"

struct player {
	struct lamina *display;
	struct show *show;
	struct fault *fault;
	struct lamina_layer *backdrop, *picture;
	int part; /* these two are on screen */
	size_t frame;
	int64_t due; /* when their time is up */
	int32_t faded;
	bool app_drawn, display_changed, settled;
	int64_t queued; /* the number of the last frame */
};

static bool lamina_fault(struct player *player)
{
	return faulted(player->fault, "%s", lamina_error());
}

static void on_event(const struct lamina_event *event, void *data)
{
	struct player *player = data;
	player->app_drawn |= event->type == LAMINA_EVENT_OTHER_APP_DRAWN;
	player->display_changed |= event->type == LAMINA_EVENT_DISPLAY;
	if (event->type == LAMINA_EVENT_PRESENTED || event->type == LAMINA_EVENT_DISCARDED)
		player->settled = event->frame == player->queued;
}

static bool draw(struct player *player, struct lamina_buffer *buffer, struct box place)
{
	pixman_image_t *target = pixman_image_create_bits(
		PIXMAN_x8r8g8b8, buffer->width, buffer->height, buffer->pixels, buffer->stride);
	if (!target)
		return faulted(player->fault, "out of memory");
	bool drawn = show_draw(player->show, player->part, player->frame, target,
		box_move(place, -place.x1, -place.y1), player->fault);
	pixman_image_unref(target);
	return drawn;
}

/* The backdrop and the frame go in one transaction, so that neither is ever seen alone. */
static bool present(struct player *player)
{
	const struct desc_part *part = &player->show->desc.parts[player->part];
	const struct lamina_display_info *found = lamina_get_display(player->display, 0);
	if (!found)
		return lamina_fault(player);
	struct lamina_display_info info = *found;
	struct box place = show_place(player->show, info.pixel_width, info.pixel_height, false);
	lamina_layer_resize(player->picture, box_width(place), box_height(place));
	struct lamina_buffer *buffer = lamina_layer_dequeue(player->picture);
	if (!buffer)
		return lamina_fault(player);
	if (!draw(player, buffer, place))
		return false;
	struct lamina_transaction *change = lamina_transaction_begin(player->display);
	lamina_transaction_set_size(change, player->backdrop, info.width, info.height);
	lamina_transaction_set_color(change, player->backdrop, 0xff000000 | part->background);
	lamina_transaction_set_alpha(
		change, player->backdrop, 1 - (float)player->faded / (float)(part->fade + 1));
	lamina_transaction_set_position(change, player->picture, place.x1 * info.width / info.pixel_width,
		place.y1 * info.height / info.pixel_height);
	lamina_transaction_set_size(change, player->picture,
		MAX(1, box_width(place) * info.width / info.pixel_width),
		MAX(1, box_height(place) * info.height / info.pixel_height));
	player->queued = lamina_transaction_queue(change, player->picture, buffer, NULL);
	player->display_changed = player->settled = false;
	return lamina_transaction_apply(change) == 0 || lamina_fault(player);
}

/* Handles events for up to `timeout` milliseconds. */
static bool attend(struct player *player, int timeout)
{
	if (lamina_dispatch(player->display, timeout) < 0)
		return lamina_fault(player);
	return !player->display_changed || !player->queued || present(player);
}

static bool is_cut_short(const struct player *player, const struct desc_part *part)
{
	return player->app_drawn && !part->completes && player->faded >= part->fade;
}

/* Keeps the picture for that many frames. A slow machine plays slowly, and does not hurry afterwards. */
static bool hold(struct player *player, const struct desc_part *part, int32_t frames)
{
	player->due = MAX(player->due + frames * SECOND / player->show->desc.fps, time_now());
	bool fading = player->faded > 0;
	do {
		int64_t left = (player->due - time_now() + MILLISECOND - 1) / MILLISECOND;
		if (!attend(player, (int)CLAMP(left, 0, INT32_MAX)))
			return false;
	} while (time_now() < player->due && (!player->app_drawn || part->completes || fading));
	return true;
}

static bool play_part(struct player *player, int index)
{
	const struct desc_part *part = &player->show->desc.parts[index];
	size_t count = show_frame_count(player->show, index);
	for (int64_t round = 0;; round++) {
		bool fades = player->app_drawn && part->fade;
		if (!fades && (part->count ? round >= part->count : round > 0 && player->app_drawn))
			return true;
		for (size_t frame = 0; frame < count; frame++) {
			if (is_cut_short(player, part))
				return true;
			player->faded += player->app_drawn && part->fade;
			player->part = index;
			player->frame = frame;
			if (!present(player) || !hold(player, part, 1))
				return false;
		}
		if (!player->faded && !hold(player, part, part->pause))
			return false;
	}
}

static bool create_layers(struct player *player)
{
	struct lamina *display = player->display;
	if (lamina_set_handler(display, on_event, player) < 0 ||
		!(player->backdrop = lamina_layer_create_color(display, "splash")) ||
		!(player->picture =
				lamina_layer_create(display, "splash picture", 1, 1, LAMINA_FORMAT_XRGB8888)))
		return false;
	struct lamina_transaction *change = lamina_transaction_begin(display);
	lamina_transaction_set_z(change, player->backdrop, INT32_MAX);
	lamina_transaction_set_takes_input(change, player->backdrop, true);
	lamina_transaction_set_parent(change, player->picture, player->backdrop);
	return lamina_transaction_apply(change) == 0 && lamina_watch_for_other_app(display) == 0;
}

static bool play(struct player *player)
{
	const struct lamina_display_info *info = lamina_get_display(player->display, 0);
	if (!info)
		return lamina_fault(player);
	if (!show_default_size(player->show, info->pixel_width, info->pixel_height, player->fault))
		return false;
	if (!create_layers(player))
		return lamina_fault(player);
	player->due = time_now();
	for (int i = 0; i < player->show->desc.part_count && !player->faded; i++)
		if (!play_part(player, i))
			return false;
	/* An animation's last frames may still be in the queue. */
	bool must_settle = player->show->archive && player->queued;
	while (!player->app_drawn || (must_settle && !player->settled))
		if (!attend(player, -1))
			return false;
	return true;
}

bool player_run(struct lamina *display, struct show *show, struct fault *fault)
{
	struct player player = { display, show, fault };
	bool played = play(&player);
	lamina_set_handler(display, NULL, NULL);
	return played;
}
