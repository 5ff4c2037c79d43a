#include "protocol/surface/dmabuf_feedback.h"
#include "linux-dmabuf-unstable-v1-server.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct feedback {
	struct wl_resource *resource;
	struct surface_watch surface;
	bool is_default;
	struct tranche main, scanout; /* as last sent */
};

struct dmabuf_offer dmabuf_offer;

/* It only grows, so an index keeps its meaning. */
static struct {
	struct dmabuf_pair pairs[MAX_DMABUF_PAIRS];
	size_t count, count_in_file;
	int file;
} table;

static size_t index_of(uint32_t format, uint64_t modifier)
{
	size_t index = 0;
	while (index < table.count &&
		(table.pairs[index].format != format || table.pairs[index].modifier != modifier))
		index++;
	return index;
}

bool dmabuf_was_offered(uint32_t format, uint64_t modifier)
{
	return index_of(format, modifier_base(modifier)) < table.count;
}

void tranche_add(struct tranche *tranche, uint32_t format, uint64_t modifier)
{
	size_t index = index_of(format, modifier);
	if (index == MAX_DMABUF_PAIRS)
		return;
	if (index == table.count)
		table.pairs[table.count++] = (struct dmabuf_pair){ format, 0, modifier };
	tranche->pairs[index / 32] |= 1U << index % 32;
}

const struct dmabuf_pair *tranche_pair(const struct tranche *tranche, size_t index)
{
	return tranche->pairs[index / 32] >> index % 32 & 1 ? &table.pairs[index] : NULL;
}

static bool tranches_equal(const struct tranche *a, const struct tranche *b)
{
	return a->device == b->device && memcmp(a->pairs, b->pairs, sizeof a->pairs) == 0;
}

static bool write_table(void)
{
	if (table.count_in_file == table.count)
		return true;
	size_t size = table.count * sizeof *table.pairs;
	int file = memfd_create("lamina-formats", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	if (file < 0)
		return false;
	if (write(file, table.pairs, size) != (ssize_t)size ||
		fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL) != 0) {
		close(file);
		return false;
	}
	if (table.count_in_file)
		close(table.file);
	table.file = file;
	table.count_in_file = table.count;
	return true;
}

static void send_tranche(struct wl_resource *resource, struct tranche *tranche, uint32_t flags)
{
	uint16_t indices[MAX_DMABUF_PAIRS];
	size_t count = 0;
	for (size_t i = 0; i < table.count; i++)
		if (tranche_pair(tranche, i))
			indices[count++] = (uint16_t)i;
	if (!count)
		return;
	zwp_linux_dmabuf_feedback_v1_send_tranche_target_device(
		resource, &(struct wl_array){ sizeof tranche->device, .data = &tranche->device });
	zwp_linux_dmabuf_feedback_v1_send_tranche_flags(resource, flags);
	zwp_linux_dmabuf_feedback_v1_send_tranche_formats(
		resource, &(struct wl_array){ count * sizeof *indices, .data = indices });
	zwp_linux_dmabuf_feedback_v1_send_tranche_done(resource);
}

/* Mesa makes new buffers for each that it gets. */
static void update(struct feedback *feedback)
{
	static const struct tranche none;
	struct wl_resource *resource = feedback->resource;
	struct surface *surface = feedback->surface.surface;
	const struct tranche *scanout =
		surface ? dmabuf_offer.scanout_for(surface, &feedback->scanout) : NULL;
	scanout = scanout ? scanout : &none;
	if ((!surface && !feedback->is_default) ||
		(tranches_equal(scanout, &feedback->scanout) &&
			tranches_equal(&dmabuf_offer.main, &feedback->main)))
		return;
	if (!write_table()) {
		client_no_memory(wl_resource_get_client(resource));
		return;
	}
	feedback->main = dmabuf_offer.main;
	feedback->scanout = *scanout;
	zwp_linux_dmabuf_feedback_v1_send_format_table(
		resource, table.file, (uint32_t)(table.count * sizeof *table.pairs));
	zwp_linux_dmabuf_feedback_v1_send_main_device(
		resource, &(struct wl_array){ sizeof feedback->main.device, .data = &feedback->main.device });
	send_tranche(resource, &feedback->scanout, ZWP_LINUX_DMABUF_FEEDBACK_V1_TRANCHE_FLAGS_SCANOUT);
	send_tranche(resource, &feedback->main, 0);
	zwp_linux_dmabuf_feedback_v1_send_done(resource);
}

void dmabuf_feedbacks_update(void)
{
	struct wl_client *connection;
	struct wl_resource *resource;
	wl_client_for_each (connection, clients_list()) {
		struct client *client = client_from(connection);
		/* One that is behind gets the latest, at the first frame after it has caught up. */
		if (client && !client->outbox.queue)
			wl_resource_for_each (resource, &client->resources[CLIENT_DMABUF_FEEDBACKS])
				if (object_of(resource))
					update(object_of(resource));
	}
}

static void on_destroyed(struct wl_resource *resource)
{
	struct feedback *feedback = object_of(resource);
	surface_watch_set(&feedback->surface, NULL);
	resource_unlink(resource);
	free(feedback);
}

void dmabuf_feedback_create(struct wl_resource *parent, uint32_t id, struct surface *surface)
{
	static const struct zwp_linux_dmabuf_feedback_v1_interface implementation = { request_destroy };
	struct client *client = client_of(parent);
	struct wl_resource *resource = client_add_resource(client, CLIENT_DMABUF_FEEDBACKS, parent,
		&zwp_linux_dmabuf_feedback_v1_interface, id, &implementation);
	struct feedback *feedback = resource ? object_attach(resource, sizeof *feedback, on_destroyed) : NULL;
	if (!feedback)
		return;
	client->follows_feedback = true;
	feedback->resource = resource;
	feedback->is_default = !surface;
	surface_watch_set(&feedback->surface, surface);
	update(feedback);
}
