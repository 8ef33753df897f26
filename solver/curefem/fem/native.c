/* What every file of loops begins with. See native.py. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 40")
#define EACH(i, count) for (long i = 0; i < (count); i++)
#define FEW(i, count) UNROLL for (int i = 0; i < (count); i++)

/* Tensors are xx, yy, zz, xy, yz, xz, with true shear strain. */
static const int ROW[6] = {0, 1, 2, 0, 1, 0}, COLUMN[6] = {0, 1, 2, 1, 2, 2};

/* Memory is read in bursts, which the processor does not foresee. */
INLINE void ask_for(const void *start, long bytes) {
    EACH(line, (bytes + 63) / 64) __builtin_prefetch((const char *)start + 64 * line);
}

/* Terms too small for a normal float change no sum, yet on Intel's processors they slow a loop sixfold. So a
 * loop that meets them counts them as zero, and then restores the mode. */
#ifdef __SSE2__
#include <xmmintrin.h>
INLINE unsigned flush_to_zero(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040); /* both results and operands */
    return mode;
}
INLINE void restore(unsigned mode) { _mm_setcsr(mode); }
#else
INLINE unsigned flush_to_zero(void) { return 0; }
INLINE void restore(unsigned mode) {}
#endif
