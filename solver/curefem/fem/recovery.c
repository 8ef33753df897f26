/* Polynomials fitted around vertices. See recovery.py.
 *
 * Macros: TERMS of a polynomial, POINTS and SAMPLES in a cell. Term t is term PARENTS[t] times coordinate AXES[t].
 * `frames` holds each patch's origin and its scale, and `normal` the lower triangle of its normal equations.
 * A `Values` is the up to eight components that are fitted together. Only `live` cells and patches have any.
 */

typedef double Part __attribute__((vector_size(VECTOR), aligned(8), may_alias));
typedef struct { Part parts[64 / VECTOR]; } Values;
typedef double Row __attribute__((vector_size(8 * SAMPLES), aligned(8), may_alias));
#define PACKED (TERMS * (TERMS + 1) / 2)
#define AT(i, j) ((i) * ((i) + 1) / 2 + (j))
#define ADD(sum, factor, values) EACH(part, 64 / VECTOR) (sum).parts[part] += (factor) * (values).parts[part]
#define SUBTRACT(sum, factor, values) EACH(part, 64 / VECTOR) (sum).parts[part] -= (factor) * (values).parts[part]

static const int parents[] = {PARENTS}, axes[] = {AXES};

static inline void terms_at(const double *points, const double *frame, double *restrict terms) {
    Row offsets[3], found[TERMS];
    UNROLL EACH(i, 3) {
        UNROLL EACH(s, SAMPLES) offsets[i][s] = points[3 * s + i];
        offsets[i] = (offsets[i] - frame[i]) * frame[3 + i];
    }
    found[0] = (Row){0} + 1;
    UNROLL for (int t = 1; t < TERMS; t++) found[t] = found[parents[t]] * offsets[axes[t]];
    UNROLL EACH(t, TERMS) ((Row *)terms)[t] = found[t];
    __asm__("" : : "r"(terms) : "memory"); /* each is then spread from memory, which is quicker than a shuffle */
}

/* Each of `pairs` is a cell and a patch that it belongs to, in the order of the patches. */
void add_normal(long pairs, const long *cells, const long *patches, const double *points, const double *frames,
                double *restrict normal) {
    EACH(k, pairs) {
        double terms[TERMS][SAMPLES], turned[SAMPLES][TERMS], *own = normal + PACKED * patches[k];
        terms_at(points + 3 * SAMPLES * cells[k], frames + 6 * patches[k], *terms);
        EACH(t, TERMS) EACH(s, SAMPLES) turned[s][t] = terms[t][s];
        EACH(i, TERMS) EACH(j, i + 1) {
            double sum = 0;
            EACH(s, SAMPLES) sum += terms[i][s] * turned[s][j];
            own[AT(i, j)] += sum;
        }
    }
}

static void substitute(const double *restrict factor, Values *restrict given) {
    Values x[TERMS];
    UNROLL EACH(i, TERMS) x[i] = given[i];
    UNROLL EACH(i, TERMS) {
        Values found = {0};
        ADD(found, factor[AT(i, i)], x[i]);
        x[i] = found;
        UNROLL for (long j = i + 1; j < TERMS; j++) SUBTRACT(x[j], factor[AT(j, i)], found);
    }
    UNROLL for (long i = TERMS - 1; i >= 0; i--) {
        Values found = {0};
        ADD(found, factor[AT(i, i)], x[i]);
        given[i] = found;
        UNROLL EACH(j, i) SUBTRACT(x[j], factor[AT(i, j)], found);
    }
}

static int cholesky(double *m) {
    EACH(i, TERMS) EACH(j, i + 1) {
        double rest = m[AT(i, j)];
        EACH(k, j) rest -= m[AT(i, k)] * m[AT(j, k)];
        if (i == j && !(rest > 0)) return 0;
        m[AT(i, j)] = i == j ? 1 / sqrt(rest) : rest * m[AT(j, j)];
    }
    return 1;
}

/* Cholesky factors in place, with reciprocals on the diagonal. `conditions` are in Frobenius's norm. */
void factorise(long patches, double *normal, double *conditions) {
    EACH(p, patches) {
        double *own = normal + PACKED * p, size = 0, inverse = 0;
        EACH(i, TERMS) EACH(j, i + 1) size += (i == j ? 1 : 2) * own[AT(i, j)] * own[AT(i, j)];
        conditions[p] = INFINITY;
        if (!cholesky(own)) continue;
        for (int first = 0; first < TERMS; first += 8) {
            union { Values values[TERMS]; double plain[TERMS][8]; } x = {0};
            EACH(i, 8) if (first + i < TERMS) x.plain[first + i][i] = 1;
            substitute(own, x.values);
            EACH(t, TERMS) EACH(i, 8) inverse += x.plain[t][i] * x.plain[t][i];
        }
        conditions[p] = sqrt(size * inverse);
    }
}

/* From a cell's points, each with `width` components of which the first `count` are wanted. */
void take_samples(long cells, const int *live, const double *table, long width, long count, const double *values,
                  double *restrict samples) {
    union { Values values; double plain[8]; } wanted;
    EACH(i, 8) wanted.plain[i] = i < count;
    EACH(c, cells) {
        if (!live[c]) {
            memset((Values *)samples + c * SAMPLES, 0, SAMPLES * sizeof(Values));
            continue;
        }
        double last[POINTS * width + 8]; /* reading whole vectors must not pass the end */
        const double *own = values + c * POINTS * width;
        if (c + 1 == cells) {
            memset(last, 0, sizeof last);
            own = memcpy(last, own, ((POINTS - 1) * width + count) * sizeof(double));
        }
        Values sums[SAMPLES] = {0};
        ask_for(own + 2 * POINTS * width, POINTS * width * sizeof(double));
        EACH(q, POINTS) UNROLL EACH(s, SAMPLES) ADD(sums[s], table[s * POINTS + q], *(const Values *)(own + q * width));
        EACH(s, SAMPLES) EACH(part, 64 / VECTOR)
            ((Values *)samples)[c * SAMPLES + s].parts[part] = sums[s].parts[part] * wanted.values.parts[part];
    }
}

/* Solve a patch's polynomial, and add it with a weight to each region node that its row lists. The `result` has
 * `width` components to a node, and room for a whole `Values` at the last. */
static void add_fit(Values *fit, const double *factor, const double *frame, long start, long end, const int *nodes,
                    const double *weights, const double *places, long width, double *restrict result) {
    for (long at = start; at < end; at++) ask_for(places + 3L * nodes[at], 1), ask_for(result + width * nodes[at], 65);
    if (start < end) substitute(factor, fit);
    for (long first = start; first < end; first += SAMPLES) {
        long count = end - first < SAMPLES ? end - first : SAMPLES;
        double own[SAMPLES][3] = {0}, terms[TERMS][SAMPLES] __attribute__((aligned(64)));
        EACH(s, count) EACH(i, 3) own[s][i] = places[3L * nodes[first + s] + i];
        terms_at(*own, frame, *terms);
        Values sums[SAMPLES] = {0};
        EACH(t, TERMS) UNROLL EACH(s, SAMPLES) ADD(sums[s], terms[t][s], fit[t]);
        EACH(s, count) ADD(*(Values *)(result + width * nodes[first + s]), weights[first + s], sums[s]);
    }
}

/* A patch that `waits` for other ranks or for a mirror only leaves its `moments`, for `finish`. */
void fit(long pairs, const long *cells, const long *patches, const double *points, const double *frames,
         const int *live, const double *samples, const int *waits, double *restrict moments, const double *factors,
         const long *kinds, const long *starts, const int *nodes, const double *weights, const double *places,
         long width, double *restrict result) {
    Values sums[TERMS] __attribute__((aligned(64))) = {0};
    EACH(k, pairs) if (live[patches[k]]) {
        double terms[TERMS][SAMPLES] __attribute__((aligned(64)));
        Values values[SAMPLES];
        long p = patches[k];
        if (k + 4 < pairs) {
            ask_for((const Values *)samples + SAMPLES * cells[k + 4], sizeof values);
            ask_for(points + 3 * SAMPLES * cells[k + 4], 24 * SAMPLES);
        }
        if (!k || patches[k - 1] != p) ask_for(factors + PACKED * kinds[p], PACKED * sizeof(double));
        UNROLL EACH(s, SAMPLES) values[s] = ((const Values *)samples)[SAMPLES * cells[k] + s];
        terms_at(points + 3 * SAMPLES * cells[k], frames + 6 * p, *terms);
        UNROLL EACH(t, TERMS) {
            Values sum = sums[t];
            UNROLL EACH(s, SAMPLES) ADD(sum, terms[t][s], values[s]);
            sums[t] = sum;
        }
        if (k + 1 < pairs && patches[k + 1] == p) continue;
        if (waits[p]) memcpy((Values *)moments + TERMS * p, sums, sizeof sums);
        else add_fit(sums, factors + PACKED * kinds[p], frames + 6 * p, starts[p], starts[p + 1], nodes, weights, places,
                     width, result);
        memset(sums, 0, sizeof sums);
    }
}

void finish(long patches, const double *frames, const int *live, double *moments, const double *factors,
            const long *kinds, const long *starts, const int *nodes, const double *weights, const double *places,
            long width, double *restrict result) {
    EACH(p, patches) if (live[p])
        add_fit((Values *)moments + TERMS * p, factors + PACKED * kinds[p], frames + 6 * p, starts[p], starts[p + 1],
                nodes, weights, places, width, result);
}
