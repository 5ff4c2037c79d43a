/* A snapshot is a view without a client: a copy of what a slot showed. While its app restarts it holds the
 * slot's place. If the app closed the view itself, it only fills a gap. */
#pragma once

#include "compositor/shell/view.h"

enum parting {
	PARTING_CLOSED, /* by its app */
	PARTING_LOST,   /* with its connection, which may be the first sign of a crash */
	PARTING_ENDED,  /* its app has crashed, or is made to end */
};

/* Emitted with one that goes, if its app has an `exit-transition`: it is placed, and its pixels are its own.
 * And with an app of which no picture may stay. */
extern struct wl_signal snapshot_leaving, snapshots_wiped;

/* Call while a living view still has its picture. It shows nothing from now on, and leaves a snapshot if its
 * app may show something again. The pixels are copied by the next snapshots_update, which must come before
 * the client hears that its buffers are free. */
void snapshot_replace(struct view *view, enum parting parting);
void snapshot_place(struct view *view);
/* Ends those that are over. Needs the counts. */
void snapshots_update(void);
/* Ends those that lie over a view of their own app. Call once all is placed. */
void snapshots_yield(void);
/* Call when its state has changed. */
void snapshots_follow_app(const struct app *app);
/* They become plain background. */
void snapshots_wipe(const struct app *app);
