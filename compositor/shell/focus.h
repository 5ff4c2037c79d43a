/* Who has the keys: of the views that take them and can be seen, the first by these, in turn:
 *
 *   1. its screen is lit;  2. it demands them;  3. it was used later;  4. its screen was used last;
 *   5. it need not be touched first;  6. its screen is earlier;  7. it is higher in the stack.
 *
 * A menu of that view with a grab has them in its stead, and a placeholder swallows them. */
#pragma once

#include "compositor/shell/view.h"

void focus_init(void);
/* Applies that, and closes a menu whose view has lost the keys or is covered. */
void focus_update(void);
struct view *focus_view(void); /* or NULL */

/* It has been touched or clicked. */
void focus_use(struct view *view);
/* A key has been pressed. */
void focus_note_key(void);
int64_t focus_last_use(void);
/* When a view was last used that did not have the keys. */
int64_t focus_turned_at(void);
/* It has appeared, and counts as used when the latest of those beneath it was. On the screen that was used
 * last, so it does for those of other screens. */
void focus_offer(struct view *view);
/* Gives it another's `used`, if that is later. */
void focus_inherit(struct view *view, uint64_t used);
