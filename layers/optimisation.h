/* What can be switched off, in the order of the names that the configuration has for them. */
#pragma once

enum optimisation {
	OPTIMISE_DAMAGE = 1 << 0,    /* paint only what changed */
	OPTIMISE_OCCLUSION = 1 << 1, /* leave out what is covered */
	OPTIMISE_OPACITY = 1 << 2,   /* learn clear and opaque tiles */
	OPTIMISE_FLATTEN = 1 << 3,   /* cache runs of still layers */
	OPTIMISE_KERNELS = 1 << 4,   /* vector code where pixman is slower */
	OPTIMISE_THREADS = 1 << 5,
	OPTIMISE_PLANES = 1 << 6,  /* the composer's */
	OPTIMISE_COMPARE = 1 << 7, /* send only what differs from the frame before */
	OPTIMISE_AVX2 = 1 << 8,
	OPTIMISE_SSSE3 = 1 << 9, /* without it there is no AVX2 either */
};
