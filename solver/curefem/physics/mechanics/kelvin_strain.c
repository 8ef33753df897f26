/* The pass over the Kelvin units. See kelvin_strain.py. */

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

/* Each unit decays and gains its share of the last step's `drive`, if it is `behind`. Then `strain` is what comes
 * `due` in this step, plus a `swelling`. Rows have `width` points, and only `live` ones have any creep. They go in
 * runs of one chain, whose drive and sum stay in the cache while the units stream past. */
void creep(long units, long rows, long width, const int *live, long behind, long last_speeds,
           const double *last_place, const double *decay, const double *lag, const double *chains, const float *drive,
           long speeds, const double *place, const double *due, const double *swelling, double *restrict strain,
           float *restrict kelvin_strain) {
    long most = 1 + BLOCK / width;
    float sum[6 * most * width], kept[most * width], gains[most * width];
    for (long first = 0, last; first < rows; first = last) {
        const double *chain = chains + first * units;
        for (last = first + 1; last < rows && last - first < most && live[last] == live[first]; last++)
            if (behind && memcmp(chain, chains + last * units, 8 * units)) break;
        long start = first * width, count = (last - first) * width;
        memset(sum, 0, sizeof(float[6]) * count);
        EACH(k, live[first] ? units : 0) {
            float *unit = kelvin_strain + 6 * (k * rows * width + start);
            const float *next = k + 1 < units ? unit + 6 * rows * width : kelvin_strain + 6 * (start + count);
            if (behind && last_speeds == 1) blend(6 * count, decay[k], chain[k] * lag[k], drive + 6 * start, unit, next);
            else ask_for(next, 24 * count);
            if (behind && last_speeds > 1) {
                look_up(count, decay + k * last_speeds, last_place + start, 1, kept);
                look_up(count, lag + k * last_speeds, last_place + start, chain[k], gains);
                blend_points(count, kept, gains, drive + 6 * start, unit);
            }
            if (speeds == 1) blend(6 * count, 1, due[k], unit, sum, unit);
            else {
                look_up(count, due + k * speeds, place + start, 1, gains);
                blend_points(count, 0, gains, unit, sum);
            }
        }
        EACH(p, count) EACH(i, 6) strain[6 * (start + p) + i] = sum[6 * p + i] + (i < 3 ? swelling[start + p] : 0);
    }
}
