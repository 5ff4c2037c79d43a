/* gralloc, and the native window on a clock that the test moves. */
#include "hal/headless.h"
#include "hal/native_window.h"
#include "tests/unit/unit.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { SIDE = 8, READ_WRITE = GRALLOC_READ | GRALLOC_WRITE };

static const struct lamina_hal_rect whole = { 0, 0, SIDE, SIDE };

static struct lamina_hal_timer {
	void (*expired)(void *data);
	void *data;
	int64_t when;
} timer;
static int64_t clock_time;
static struct vsync last_vsync;
static struct lamina_hal_display *display;
static struct native_window *window;

static struct lamina_hal_timer *create_timer(void (*expired)(void *data), void *data)
{
	timer = (struct lamina_hal_timer){ expired, data, 0 };
	return &timer;
}

static void set_timer(struct lamina_hal_timer *which, int64_t when)
{
	which->when = when;
}

static void destroy_timer(struct lamina_hal_timer *which) {}

static int64_t now(void)
{
	return clock_time;
}

static void on_vsync(void *data, const struct vsync *vsync)
{
	last_vsync = *vsync;
}

static void open_window(int pages)
{
	static const struct lamina_hal_host host = { .size = sizeof host,
		.now = now,
		.timer_create = create_timer,
		.timer_set = set_timer,
		.timer_destroy = destroy_timer };
	clock_time = SECOND;
	display = headless_display_create("test", SIDE, SIDE, LAMINA_HAL_XRGB8888);
	display->page_count = pages;
	window = native_window_create(&host, display, on_vsync, NULL);
	assert_non_null(window);
}

static int close_window(void **state)
{
	native_window_destroy(window);
	headless_display_destroy(display);
	return 0;
}

static void reach_vsync(int64_t late)
{
	clock_time = timer.when + late;
	timer.expired(timer.data);
}

static void the_buffer_on_screen_is_never_handed_out(void **state)
{
	open_window(2);
	for (int frame = 0, age; frame < 5; frame++) {
		struct gralloc_buffer *buffer = native_window_dequeue(window, &age);
		assert_int_equal(age, frame < 2 ? 0 : 2);
		assert_ptr_not_equal(buffer, native_window_front(window));
		assert_null(native_window_dequeue(window, &age));
		native_window_queue(window, &whole, 1);
		assert_ptr_equal(buffer, native_window_front(window));
		assert_null(native_window_dequeue(window, &age));
		reach_vsync(0);
	}
	int age;
	struct gralloc_buffer *cancelled = native_window_dequeue(window, &age);
	native_window_cancel(window);
	assert_ptr_equal(native_window_dequeue(window, &age), cancelled);
	assert_int_equal(age, 0);
}

static void late_wake_ups_do_not_make_the_clock_drift(void **state)
{
	open_window(2);
	for (int frame = 0, age; frame < 60 * 3600; frame++) {
		assert_non_null(native_window_dequeue(window, &age));
		native_window_queue(window, &whole, 1);
		reach_vsync(random_in(0, 15) * MILLISECOND);
	}
	assert_int_equal(last_vsync.sequence, 60 * 3600);
	assert_in_range(last_vsync.time, 3601 * SECOND - MILLISECOND, 3601 * SECOND + MILLISECOND);
}

static void a_single_page_gets_only_the_damage(void **state)
{
	open_window(1);
	int age;
	struct gralloc_planes planes = gralloc_planes(native_window_dequeue(window, &age));
	memset(planes.data[0], 0xff, (size_t)planes.stride[0] * SIDE);
	native_window_queue(window, &(struct lamina_hal_rect){ 2, 3, 4, 5 }, 1);
	const uint8_t *page = display->pages[0];
	for (int y = 0; y < SIDE; y++)
		for (int x = 0; x < SIDE; x++)
			assert_int_equal(page[y * display->stride + x * 4],
				x >= 2 && x < 4 && y >= 3 && y < 5 ? 0xff : 0);
}

static void count_buffer(const struct gralloc_buffer *buffer, void *count)
{
	++*(int *)count;
}

static int live_buffers(void)
{
	int count = 0;
	gralloc_for_each(count_buffer, &count);
	return count;
}

static void a_shared_buffer_starts_zeroed_is_sealed_and_can_be_imported(void **state)
{
	struct gralloc_buffer *own = gralloc_allocate(33, 7, LAMINA_HAL_RGB565, READ_WRITE | GRALLOC_SHARE);
	assert_int_equal(ftruncate(own->memory->fd, 1), -1);
	struct gralloc_memory *memory =
		gralloc_memory_import(own->memory->fd, own->memory->size, GRALLOC_READ);
	struct gralloc_buffer *imported = gralloc_import(memory, &own->layout);
	gralloc_memory_unref(memory);
	assert_int_equal(live_buffers(), 2);
	gralloc_planes(own).data[0][5] = 9;
	gralloc_unref(own);
	for (size_t i = 0; i < imported->memory->size; i++)
		assert_int_equal(gralloc_planes(imported).data[0][i], i == 5 ? 9 : 0);
	gralloc_unref(imported);
	assert_int_equal(live_buffers(), 0);
}

static void a_lock_checks_its_rectangle_and_excludes_a_writer(void **state)
{
	struct gralloc_buffer *buffer = gralloc_allocate(16, 8, LAMINA_HAL_NV12, READ_WRITE);
	struct gralloc_planes planes;
	assert_false(gralloc_lock(buffer, GRALLOC_READ, (struct box){ 0, 0, 17, 8 }, &planes));
	assert_int_equal(errno, EINVAL);
	assert_true(gralloc_lock(buffer, GRALLOC_READ, gralloc_bounds(buffer), &planes));
	assert_int_equal(planes.data[1] - planes.data[0], 8 * planes.stride[0]);
	assert_false(gralloc_lock(buffer, GRALLOC_WRITE, gralloc_bounds(buffer), &planes));
	assert_int_equal(errno, EBUSY);
	gralloc_unlock(buffer);
	assert_true(gralloc_lock(buffer, GRALLOC_WRITE, gralloc_bounds(buffer), &planes));
	gralloc_unlock(buffer);
	gralloc_unref(buffer);
	assert_null(gralloc_allocate(GRALLOC_MAX_SIDE + 1, 1, LAMINA_HAL_XRGB8888, READ_WRITE));
	assert_null(gralloc_allocate(0, 1, LAMINA_HAL_XRGB8888, READ_WRITE));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(the_buffer_on_screen_is_never_handed_out, close_window),
		cmocka_unit_test_teardown(late_wake_ups_do_not_make_the_clock_drift, close_window),
		cmocka_unit_test_teardown(a_single_page_gets_only_the_damage, close_window),
		cmocka_unit_test(a_shared_buffer_starts_zeroed_is_sealed_and_can_be_imported),
		cmocka_unit_test(a_lock_checks_its_rectangle_and_excludes_a_writer),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
