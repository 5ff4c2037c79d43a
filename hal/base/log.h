/* The log: one line an event on standard error. Writing never blocks: lines that do not fit are counted
 * and dropped. Each call site is rate limited, and control characters are replaced. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

#include <stdarg.h>

enum { LOG_LINE_SIZE = 1024 };

/* `program` begins each line, and must outlive the log. */
void log_init(const char *program);
/* For a report that somebody waits for: from now on, neither the level nor the rate keeps a warning back,
 * and writing waits for the reader. */
void log_all_warnings(void);
void log_set_level(enum lamina_hal_log_level level);

void log_write(enum lamina_hal_log_level level, const char *format, ...) PRINTF(2);
void log_write_list(enum lamina_hal_log_level level, const char *format, va_list arguments)
	__attribute__((format(printf, 2, 0)));

/* Another program's line, under its name, at any level and rate. */
void log_relay(const char *source, const char *text);

/* Says how many lines have been dropped, as the next line would. Returns false if that does not fit yet. */
bool log_report_dropped(void);

#define log_error(...) log_write(LAMINA_HAL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LAMINA_HAL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LAMINA_HAL_INFO, __VA_ARGS__)
#define log_debug(...) log_write(LAMINA_HAL_DEBUG, __VA_ARGS__)
