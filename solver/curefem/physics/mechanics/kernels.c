/* Loops over material points. See kernels.py. Tensors are xx, yy, zz, xy, yz, xz, with true shear strain. */

#define BLOCK 256 /* points */
#define LINE 16   /* floats in a line of the cache */

static inline void add_hooke(const double *e, double bulk, double shear, const double *base, double *stress) {
    double mean = (bulk - 2 * shear / 3) * (e[0] + e[1] + e[2]);
    for (int i = 0; i < 6; i++) stress[i] = base[i] + 2 * shear * e[i] + (i < 3 ? mean : 0);
}

void hooke(long points, const double *restrict strain, const double *bulk, const double *shear,
           double *restrict stress) {
    static const double none[6];
    for (long p = 0; p < points; p++) add_hooke(strain + 6 * p, bulk[p], shear[p], none, stress + 6 * p);
}

/* The stress at the end of a step if nothing moved, and a measure of its energy. */
void hold(long points, const double *old, const double *free, const double *bulk, const double *shear,
          const double *volumes, const double *modulus, double *restrict held, double *restrict energy) {
    double sum = 0;
    EACH(p, points) {
        double own[6], square = 0;
        add_hooke(free + 6 * p, -bulk[p], -shear[p], old + 6 * p, own);
        FEW(i, 6) held[6 * p + i] = own[i], square += own[i] * own[i];
        sum += square * volumes[p] / modulus[p];
    }
    *energy = sum;
}

/* Of `sign` times each tensor, from its invariants. With c = cos(arccos(r) / 3) = 1/2 + s q and 2 s^2 = 1 + r,
 * q is the root of q^2 (3 + 2 s q) = 1, which Newton's method finds from a parabola. */
void largest_principal(long points, double sign, const double *restrict tensors, double *restrict found) {
    for (long first = 0; first < points; first += BLOCK) {
        long count = first + BLOCK < points ? BLOCK : points - first;
        double t[6][BLOCK];
        EACH(p, count) FEW(i, 6) t[i][p] = sign * tensors[6 * (first + p) + i];
        EACH(p, count) {
            double mean = (t[0][p] + t[1][p] + t[2][p]) * (1. / 3), xy = t[3][p], yz = t[4][p], xz = t[5][p];
            double a = t[0][p] - mean, b = t[1][p] - mean, c = t[2][p] - mean;
            double radius = sqrt((a * a + b * b + c * c + 2 * (xy * xy + yz * yz + xz * xz)) * (1. / 6));
            double determinant = a * (b * c - yz * yz) - xy * (xy * c - yz * xz) + xz * (xy * yz - b * xz);
            double s = sqrt(fabs(0.5 + determinant / (4 * radius * radius * radius + 1e-300)));
            double q = 0.5774 - 0.1036 * s + 0.0262 * s * s;
            FEW(i, 3) q -= (q * q * (3 + 2 * s * q) - 1) / (6 * q * (1 + s * q));
            found[first + p] = mean + radius * (1 + 2 * s * q);
        }
    }
}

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
INLINE void blend_points(long count, const float *each_kept, const float *each_gain, const float *restrict values,
                         float *restrict result) {
    EACH(p, count) {
        float kept = each_kept ? each_kept[p] : 1, gain = each_gain[p];
        FEW(i, 6) BLENDED(6 * p + i)
    }
}

/* A unit's factor at each point's `place` in its table, which has one entry for each speed of the clock. */
INLINE void look_up(long count, const double *table, const double *place, double scale, float *restrict found) {
    EACH(p, count) {
        int below = place[p];
        found[p] = scale * (table[below] + (place[p] - below) * (table[below + 1] - table[below]));
    }
}

/* A block of the result stays in the cache, while the units stream past it. Only `live` rows have any strain. */
void free_strain(long units, long rows, long width, const int *live, long speeds, const double *place,
                 const double *due, const float *kelvin_strain, const double *swelling, double *restrict strain) {
    for (long first = 0, points = rows * width; first < points; first += BLOCK) {
        long count = first + BLOCK < points ? BLOCK : points - first, any = 0;
        float sum[6 * BLOCK] = {0}, gains[BLOCK];
        for (long row = first / width; row * width < first + count; row++) any |= live[row];
        EACH(k, any ? units : 0) {
            const float *unit = kelvin_strain + 6 * (k * points + first);
            const float *next = k + 1 < units ? unit + 6 * points : kelvin_strain + 6 * (first + count);
            if (speeds == 1) blend(6 * count, 1, due[k], unit, sum, next);
            else {
                ask_for(next, 24 * count);
                look_up(count, due + k * speeds, place + first, 1, gains);
                blend_points(count, 0, gains, unit, sum);
            }
        }
        EACH(p, count) EACH(i, 6) strain[6 * (first + p) + i] = sum[6 * p + i] + (i < 3 ? swelling[first + p] : 0);
    }
}

/* With the drive d = modulus (strain - free): `stress` = old + Hooke's law on d for a Young's modulus of 1, and
 * each unit decays and gains its share of d. Rows have `width` points, and only `live` ones have set. They go in
 * runs of one chain, whose drive stays in the cache. */
void advance(long units, long rows, long width, const int *live, long speeds, const double *place,
             const double *decay, const double *lag, const double *chains, const double *old, const double *strain,
             const double *free, const double *share, const double *modulus, const double *bulk, const double *shear,
             const double *amplitude, double *restrict stress, float *restrict kelvin_strain) {
    long most = 1 + BLOCK / width;
    float scaled[6 * most * width], kept[most * width], gains[most * width];
    for (long first = 0, last; first < rows; first = last) {
        last = first + 1;
        if (!live[first]) {
            memset(stress + 6 * first * width, 0, sizeof(double[6]) * width);
            continue;
        }
        const double *chain = chains + first * units;
        while (last < rows && last - first < most && live[last] && !memcmp(chain, chains + last * units, 8 * units))
            last++;
        long start = first * width, count = (last - first) * width;
        for (long p = start; p < start + count; p++) {
            double drive[6];
            FEW(i, 6) drive[i] = share[p] * modulus[p] * (strain[6 * p + i] - free[6 * p + i]);
            FEW(i, 6) scaled[6 * (p - start) + i] = amplitude[p] * drive[i];
            add_hooke(drive, bulk[p], shear[p], old + 6 * p, stress + 6 * p);
        }
        EACH(k, units) {
            float *unit = kelvin_strain + 6 * (k * rows * width + start);
            const float *next = k + 1 < units ? unit + 6 * rows * width : kelvin_strain + 6 * (start + count);
            if (speeds == 1) blend(6 * count, decay[k], chain[k] * lag[k], scaled, unit, next);
            else {
                ask_for(next, 24 * count);
                look_up(count, decay + k * speeds, place + start, 1, kept);
                look_up(count, lag + k * speeds, place + start, chain[k], gains);
                blend_points(count, kept, gains, scaled, unit);
            }
        }
    }
}
