/* The kernel's console: the controlling terminal, or else the one on screen. There is only one. */
#pragma once

#include <stdbool.h>

/* Opens the terminal and brings it on screen, unless it is open. Returns false, with errno set, where there
 * is none or no right to it. The other functions then do nothing. */
bool console_open(void);
/* Gives it back if it was taken. */
void console_close(void);

/* Where no seat daemon does so: silences its text and keyboard, and follows switches of the terminal. Call
 * it again after a reset. Returns false, with errno set, if that is refused. */
bool console_take(void (*on_active)(bool active));
/* A seat daemon has taken it over, and will give it back. */
void console_hand_over(void);
/* Async-signal-safe. */
void console_give_back(void);

/* Whether, since the last call, another program has hung it up or brought its text back. */
bool console_was_reset(void);
void console_switch(int number);
/* The number of the terminal on screen, or 0 if that is unknown. It needs no right to any. */
int console_on_screen(void);
