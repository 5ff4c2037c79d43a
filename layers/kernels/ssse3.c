#include "layers/kernels/kernels.h"

#ifdef KERNELS_X86
#define TARGET "ssse3"
#define KERNELS ssse3_kernels
#define VECTOR_BYTES 16
#define HAS_SHUFFLE 1
#include "layers/kernels/x86.h"
#endif
