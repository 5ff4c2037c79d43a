/* Where popups go. Those of the view in use lie above all views, bars and the keyboard too. */
#pragma once

#include "compositor/shell/view.h"

void menus_init(struct menus *menus, struct popup_host *host, struct view *view);
void menus_finish(struct menus *menus);
/* Call once the focus is chosen. */
void menus_arrange(struct menus *menus);
/* The popups of the input method, beside the caret. */
void menus_arrange_for_input_method(void);
