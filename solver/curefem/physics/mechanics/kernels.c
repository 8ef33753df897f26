/* Loops over material points. See kernels.py. Tensors are xx, yy, zz, xy, yz, xz, with true shear strain. */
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

/* A block of the result stays in the cache, while the units stream past it. */
void free_strain(long units, long rows, long width, const int *live, long speeds, const double *place,
                 const double *due, const float *kelvin_strain, const double *swelling, double *restrict strain) {
    for (long first = 0, points = rows * width; first < points; first += 256) {
        long last = first + 256 < points ? first + 256 : points, any = 0;
        for (long row = first / width; row * width < last; row++) any |= live[row];
        for (long p = first; p < last; p++)
            for (int i = 0; i < 6; i++) strain[6 * p + i] = i < 3 ? swelling[p] : 0;
        for (long k = 0; any && k < units; k += 2) {
            long next = k + 1 < units ? k + 1 : k;
            const float *one = kelvin_strain + 6 * k * points, *two = kelvin_strain + 6 * next * points;
            if (speeds == 1) {
                double a = due[k], b = (next - k) * due[next];
                for (long i = 6 * first; i < 6 * last; i++) strain[i] += a * one[i] + b * two[i];
            } else
                for (long p = first; p < last; p++) {
                    double a = factor_at(due + k * speeds, place[p]);
                    double b = (next - k) * factor_at(due + next * speeds, place[p]);
                    for (long i = 6 * p; i < 6 * p + 6; i++) strain[i] += a * one[i] + b * two[i];
                }
        }
    }
}

/* Rows have `width` points, and only the `live` ones are touched. They go in runs of one chain, whose drive
 * stays in the cache. */
void advance_chain(long units, long rows, long width, const int *live, long speeds, const double *place,
                   const double *decay, const double *lag, const double *chains, const double *amplitude,
                   const double *drive, float *restrict kelvin_strain) {
    long most = 1 + 256 / width;
    double scaled[6 * most * width];
    for (long first = 0, last; first < rows; first = last) {
        last = first + 1;
        if (!live[first]) continue;
        const double *chain = chains + first * units;
        while (last < rows && last - first < most && live[last] && !memcmp(chain, chains + last * units, 8 * units))
            last++;
        long start = first * width, count = (last - first) * width;
        for (long p = 0; p < count; p++)
            for (int i = 0; i < 6; i++) scaled[6 * p + i] = amplitude[start + p] * drive[6 * (start + p) + i];
        for (long k = 0; k < units; k++) {
            float *unit = kelvin_strain + 6 * (k * rows * width + start);
            if (speeds == 1) {
                double kept = decay[k], gain = chain[k] * lag[k];
                for (long i = 0; i < 6 * count; i++) unit[i] = kept * unit[i] + gain * scaled[i];
            } else
                for (long p = 0; p < count; p++) {
                    double kept = factor_at(decay + k * speeds, place[start + p]);
                    double gain = chain[k] * factor_at(lag + k * speeds, place[start + p]);
                    for (long i = 6 * p; i < 6 * p + 6; i++) unit[i] = kept * unit[i] + gain * scaled[i];
                }
        }
    }
}
