/* Runs a test once for each set of kernels that this build has. */
#pragma once

#include "layers/kernels/kernels.h"
#include "layers/painter.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

static struct kernel_set {
	const char *name;
	unsigned disabled;
} kernel_sets[] = {
#ifdef KERNELS_X86
	{ "avx2" },
	{ "ssse3", OPTIMISE_AVX2 },
	{ "sse2", OPTIMISE_SSSE3 },
#elif defined(KERNELS_NEON)
	{ "neon" },
#else
	{ "pixman" },
#endif
};

/* A set that the processor lacks is skipped, unless LAMINA_TEST_KERNELS names it. */
static inline const struct kernels *kernels_or_skip(const struct kernel_set *set)
{
	const struct kernels *kernels = kernels_select(set->disabled);
	const char *required = getenv("LAMINA_TEST_KERNELS");
	if (strcmp(kernels->name, set->name) != 0 && !(required && strcmp(required, set->name) == 0))
		skip();
	assert_string_equal(kernels->name, set->name);
	return kernels;
}

/* The test's state is its set. */
static inline int run_for_each_set(CMUnitTestFunction test)
{
	struct CMUnitTest tests[LENGTH(kernel_sets)];
	for (size_t i = 0; i < LENGTH(tests); i++)
		tests[i] = (struct CMUnitTest){ kernel_sets[i].name, test, .initial_state = &kernel_sets[i] };
	return cmocka_run_group_tests(tests, NULL, NULL);
}
