/* The on-screen keyboard, and the text that it sends. */
#include "hal/base/text.h"
#include "clients/liblamina/input.h"
#include "clients/liblamina/layer.h"
#include "text-input-unstable-v3-client.h"

#include <stdlib.h>
#include <string.h>

static void tell_server(struct text *text)
{
	static const uint32_t purposes[] = {
		[LAMINA_KEYBOARD_TEXT] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_NORMAL,
		[LAMINA_KEYBOARD_NUMBER] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_NUMBER,
		[LAMINA_KEYBOARD_PHONE] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_PHONE,
		[LAMINA_KEYBOARD_EMAIL] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_EMAIL,
		[LAMINA_KEYBOARD_URL] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_URL,
		[LAMINA_KEYBOARD_PASSWORD] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_PASSWORD,
		[LAMINA_KEYBOARD_PIN] = ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_PIN,
	};
	enum lamina_keyboard kind = text->focus->keyboard;
	uint32_t secret =
		ZWP_TEXT_INPUT_V3_CONTENT_HINT_HIDDEN_TEXT | ZWP_TEXT_INPUT_V3_CONTENT_HINT_SENSITIVE_DATA;
	if (kind == LAMINA_KEYBOARD_NONE) {
		zwp_text_input_v3_disable(text->proxy);
	} else {
		zwp_text_input_v3_enable(text->proxy);
		zwp_text_input_v3_set_content_type(text->proxy,
			kind == LAMINA_KEYBOARD_PASSWORD || kind == LAMINA_KEYBOARD_PIN ? secret : 0,
			purposes[kind]);
	}
	zwp_text_input_v3_commit(text->proxy);
}

static void keep(char **kept, const char *string)
{
	free(*kept);
	char *to = *kept = string ? malloc(strlen(string) + 1) : NULL;
	while (to && *string) {
		const char *start = string;
		int32_t character = text_next_character(&string);
		if (character >= ' ' && (character < 0x7f || character > 0x9f))
			to = mempcpy(to, start, (size_t)(string - start));
	}
	if (to)
		*to = '\0';
}

static void on_preedit(
	void *data, struct zwp_text_input_v3 *proxy, const char *string, int32_t begin, int32_t end)
{
	keep(&((struct text *)data)->preedit, string);
}

static void on_commit(void *data, struct zwp_text_input_v3 *proxy, const char *string)
{
	keep(&((struct text *)data)->commit, string);
}

static void on_delete(void *data, struct zwp_text_input_v3 *proxy, uint32_t before, uint32_t after)
{
	((struct text *)data)->erased = before;
}

static void on_done(void *data, struct zwp_text_input_v3 *proxy, uint32_t serial)
{
	struct text *text = data;
	bool composes = text->preedit && *text->preedit;
	if (text->focus && ((text->commit && *text->commit) || text->erased))
		events_push(text->display,
			(struct lamina_event){ LAMINA_EVENT_TEXT, text->erased, .layer = text->focus,
				.text = text->commit });
	if (text->focus && (composes || text->is_composing))
		events_push(text->display,
			(struct lamina_event){
				LAMINA_EVENT_PREEDIT, .layer = text->focus, .text = text->preedit });
	text->is_composing = composes;
	text->erased = 0;
	keep(&text->commit, NULL);
	keep(&text->preedit, NULL);
}

static void end_composing(struct text *text)
{
	text->erased = 0;
	keep(&text->commit, NULL);
	keep(&text->preedit, NULL);
	on_done(text, text->proxy, 0);
}

static void on_enter(void *data, struct zwp_text_input_v3 *proxy, struct wl_surface *surface)
{
	struct text *text = data;
	if ((text->focus = layer_of(surface)) && text->focus->keyboard)
		tell_server(text);
}

static void on_leave(void *data, struct zwp_text_input_v3 *proxy, struct wl_surface *surface)
{
	end_composing(data);
	((struct text *)data)->focus = NULL;
}

int lamina_layer_request_keyboard(struct lamina_layer *layer, enum lamina_keyboard kind)
{
	static const struct zwp_text_input_v3_listener listener = { on_enter, on_leave, on_preedit, on_commit,
		on_delete, on_done };
	if (!layer_check(layer))
		return -1;
	if ((unsigned)kind > LAMINA_KEYBOARD_PIN)
		return fail(EINVAL, "there is no keyboard %d", (int)kind);
	struct lamina *display = layer->display;
	struct input *input = input_require(display);
	if (!input)
		return -1;
	struct text *text = &input->text;
	if (!text->proxy) {
		if (!display->text_inputs ||
			!(text->proxy = zwp_text_input_manager_v3_get_text_input(
				  display->text_inputs, input->seat)))
			return fail(display->text_inputs ? ENOMEM : ENOTSUP, "cannot make a text input");
		text->display = display;
		zwp_text_input_v3_add_listener(text->proxy, &listener, text);
	}
	bool is_news = layer->keyboard != kind && text->focus == layer;
	layer->keyboard = kind;
	if (is_news) {
		end_composing(text);
		tell_server(text);
	}
	return connection_exchange(display, false) ? 0 : -1;
}

void text_finish(struct text *text)
{
	if (text->proxy)
		zwp_text_input_v3_destroy(text->proxy);
	free(text->commit);
	free(text->preedit);
}
