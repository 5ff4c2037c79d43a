#include "layers/kernels/kernels.h"

#ifdef KERNELS_X86
#define TARGET "sse2"
#define KERNELS sse2_kernels
#define VECTOR_BYTES 16
#define HAS_SHUFFLE 0
#include "layers/kernels/x86.h"
#endif
