/* cmocka with the headers that it expects, and seeded random numbers. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static uint64_t random_state = 1;

static inline uint32_t random_bits(void)
{
	random_state = random_state * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(random_state >> 32);
}

/* Both ends are included. */
static inline int32_t random_in(int32_t low, int32_t high)
{
	return low + (int32_t)(random_bits() % (uint32_t)(high - low + 1));
}

static inline int one_in(int32_t chances)
{
	return random_in(1, chances) == 1;
}
