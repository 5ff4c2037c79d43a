#include "layers/kernels/kernels.h"

#ifdef KERNELS_X86
#define TARGET "avx2"
#define KERNELS avx2_kernels
#define VECTOR_BYTES 32
#define HAS_SHUFFLE 1
#include "layers/kernels/x86.h"
#endif
