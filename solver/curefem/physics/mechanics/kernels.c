/* Loops over material points. See kernels.py. Tensors are xx, yy, zz, xy, yz, xz, with true shear strain. */
#include <math.h>
#include <string.h>

static inline void add_hooke(const double *e, double bulk, double shear, const double *base, double *stress) {
    double mean = (bulk - 2 * shear / 3) * (e[0] + e[1] + e[2]);
    for (int i = 0; i < 6; i++) stress[i] = base[i] + 2 * shear * e[i] + (i < 3 ? mean : 0);
}

void hooke(long points, const double *restrict strain, const double *bulk, const double *shear,
           double *restrict stress) {
    static const double none[6];
    for (long p = 0; p < points; p++) add_hooke(strain + 6 * p, bulk[p], shear[p], none, stress + 6 * p);
}

/* `drive` = modulus (strain - free), and `stress` = old + Hooke's law on that for a Young's modulus of 1. */
void load(long points, const double *strain, const double *free, const double *modulus, const double *bulk,
          const double *shear, const double *old, double *restrict drive, double *restrict stress) {
    for (long p = 0; p < points; p++) {
        for (long i = 6 * p; i < 6 * p + 6; i++) drive[i] = modulus[p] * (strain[i] - free[i]);
        add_hooke(drive + 6 * p, bulk[p], shear[p], old + 6 * p, stress + 6 * p);
    }
}

/* A unit's factor at a point's `place` in its table, which has one entry for each speed of the clock. */
static inline double factor_at(const double *table, double place) {
    long below = (long)place;
    return table[below] + (place - below) * (table[below + 1] - table[below]);
}

#define EACH(i, count) for (long i = 0; i < (count); i++)
#define BLOCK 256 /* points */
#define LINE 16   /* floats in a line of the cache */

/* result = kept result + gain values, while the memory that is wanted `next` is asked for.
 * What has decayed to nothing is made zero, as numbers too small for a normal float are slow. */
static inline void blend(long count, float kept, float gain, const float *restrict values, float *restrict result,
                         const float *next) {
    long i = 0;
#define BLENDED(i) { float found = kept * result[i] + gain * values[i]; result[i] = fabsf(found) > 1e-30f ? found : 0; }
    for (; i + LINE <= count; i += LINE) {
        __builtin_prefetch(next + i);
        _Pragma("GCC unroll 1") EACH(l, LINE) BLENDED(i + l)
    }
    for (; i < count; i++) BLENDED(i)
}

/* The same with factors that differ from point to point. */
static inline void blend_point(float kept, float gain, const float *restrict values, float *restrict result) {
    EACH(i, 6) BLENDED(i)
}

/* A block of the result stays in the cache, while the units stream past it. Only `live` rows have any strain. */
void free_strain(long units, long rows, long width, const int *live, long speeds, const double *place,
                 const double *due, const float *kelvin_strain, const double *swelling, double *restrict strain) {
    for (long first = 0, points = rows * width; first < points; first += BLOCK) {
        long count = first + BLOCK < points ? BLOCK : points - first, any = 0;
        float sum[6 * BLOCK] = {0};
        for (long row = first / width; row * width < first + count; row++) any |= live[row];
        EACH(k, any ? units : 0) {
            const float *unit = kelvin_strain + 6 * (k * points + first);
            const float *next = k + 1 < units ? unit + 6 * points : kelvin_strain + 6 * (first + count);
            if (speeds == 1) blend(6 * count, 1, due[k], unit, sum, next);
            else EACH(p, count) blend_point(1, factor_at(due + k * speeds, place[first + p]), unit + 6 * p, sum + 6 * p);
        }
        EACH(p, count) EACH(i, 6) strain[6 * (first + p) + i] = sum[6 * p + i] + (i < 3 ? swelling[first + p] : 0);
    }
}

/* Rows have `width` points, and only the `live` ones are touched. They go in runs of one chain, whose drive
 * stays in the cache. */
void advance_chain(long units, long rows, long width, const int *live, long speeds, const double *place,
                   const double *decay, const double *lag, const double *chains, const double *amplitude,
                   const double *drive, float *restrict kelvin_strain) {
    long most = 1 + BLOCK / width;
    float scaled[6 * most * width];
    for (long first = 0, last; first < rows; first = last) {
        last = first + 1;
        if (!live[first]) continue;
        const double *chain = chains + first * units;
        while (last < rows && last - first < most && live[last] && !memcmp(chain, chains + last * units, 8 * units))
            last++;
        long start = first * width, count = (last - first) * width;
        EACH(p, count) EACH(i, 6) scaled[6 * p + i] = amplitude[start + p] * drive[6 * (start + p) + i];
        EACH(k, units) {
            float *unit = kelvin_strain + 6 * (k * rows * width + start);
            const float *next = k + 1 < units ? unit + 6 * rows * width : kelvin_strain + 6 * (start + count);
            if (speeds == 1) blend(6 * count, decay[k], chain[k] * lag[k], scaled, unit, next);
            else EACH(p, count) {
                double kept = factor_at(decay + k * speeds, place[start + p]);
                double gain = chain[k] * factor_at(lag + k * speeds, place[start + p]);
                blend_point(kept, gain, scaled + 6 * p, unit + 6 * p);
            }
        }
    }
}
