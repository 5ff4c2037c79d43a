#include "clients/x11/films.h"
#include "hal/base/base.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <xcb/record.h>
#include <xcb/xcbext.h>

/* X hands over what it has recorded only when it writes to some client. So during a film it is asked this
 * often. A single reset of the saver counts as a film of that length. */
#define LOOK_PERIOD SECOND

enum { SAVER_SUSPEND = 5 };
enum { FROM_CLIENT = 1, CLIENT_DIED = 3 };

void x_films_open(struct x_films *films, xcb_connection_t *control, int channel)
{
	*films = (struct x_films){ channel, control };
	static const char name[] = "MIT-SCREEN-SAVER";
	xcb_query_extension_reply_t *saver =
		xcb_query_extension_reply(control, xcb_query_extension(control, sizeof name - 1, name), NULL);
	const xcb_query_extension_reply_t *record = xcb_get_extension_data(control, &xcb_record_id);
	films->saver = saver ? saver->major_opcode : 0;
	free(saver);
	if (!record || !record->present)
		return;
	xcb_record_range_t range = { .core_requests = { XCB_FORCE_SCREEN_SAVER, XCB_FORCE_SCREEN_SAVER },
		.ext_requests = { { films->saver, films->saver }, { SAVER_SUSPEND, SAVER_SUSPEND } },
		.client_died = true };
	films->data = xcb_connect(NULL, NULL);
	xcb_record_context_t context = xcb_generate_id(films->data);
	xcb_record_create_context(films->data, context, 0, 1, 1,
		&(xcb_record_client_spec_t){ XCB_RECORD_CS_FUTURE_CLIENTS }, &range);
	xcb_record_enable_context_cookie_t cookie = xcb_record_enable_context(films->data, context);
	films->recording = cookie.sequence;
	/* The first reply says that it has begun. */
	free(xcb_record_enable_context_reply(films->data, cookie, NULL));
}

/* Its entry, or else a free one, or else NULL. */
static struct x_player *find_player(struct x_films *films, uint32_t client)
{
	struct x_player *found = NULL;
	for (struct x_player *player = films->players; player < films->players + X_MAX_PLAYERS; player++) {
		if (player->holds && player->client == client)
			return player;
		found = player->holds ? found : player;
	}
	if (found)
		found->client = client;
	return found;
}

static void note(struct x_films *films, const xcb_record_enable_context_reply_t *reply)
{
	struct x_player *player = find_player(films, reply->xid_base);
	if (player && reply->category == CLIENT_DIED)
		player->holds = 0;
	const uint8_t *request = xcb_record_enable_context_data(reply),
		      *end = request + xcb_record_enable_context_data_length(reply);
	/* The one has 4 bytes, and the other 8. */
	for (; reply->category == FROM_CLIENT && end - request >= 4;
		request += request[0] == films->saver ? 8 : 4) {
		if (request[0] == XCB_FORCE_SCREEN_SAVER && request[1] == XCB_SCREEN_SAVER_RESET)
			films->nudged_until = time_now() + LOOK_PERIOD;
		if (request[0] != films->saver || end - request < 8 || !player)
			continue;
		if (request[4] | request[5] | request[6] | request[7])
			player->holds++;
		else if (player->holds)
			player->holds--;
	}
}

int x_films_review(struct x_films *films, int64_t *until)
{
	*until = 0;
	if (!films->data || xcb_connection_has_error(films->data))
		return -1;
	if (films->plays && time_now() >= films->next_look) {
		films->next_look = time_now() + LOOK_PERIOD;
		free(xcb_get_input_focus_reply(films->control, xcb_get_input_focus(films->control), NULL));
	}
	for (void *reply; xcb_poll_for_reply(films->data, films->recording, &reply, NULL) && reply;
		free(reply))
		note(films, reply);
	/* Every connection is told of a new keymap. */
	for (xcb_generic_event_t *event; (event = xcb_poll_for_queued_event(films->data));)
		free(event);
	bool plays = time_now() < films->nudged_until;
	for (int i = 0; i < X_MAX_PLAYERS; i++)
		plays |= films->players[i].holds > 0;
	const char *word = plays ? "film" : "still";
	if (plays != films->plays)
		send(films->channel, word, strlen(word), MSG_NOSIGNAL);
	films->plays = plays;
	*until = plays ? films->next_look : 0;
	return xcb_get_file_descriptor(films->data);
}
