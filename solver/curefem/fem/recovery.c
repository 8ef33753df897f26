/* Polynomials fitted around vertices. See recovery.py.
 *
 * Macros: TERMS of a polynomial, and SAMPLES in a cell. Term t is term PARENTS[t] times coordinate AXES[t].
 * `frames` holds each patch's origin and its scale, and `normal` the lower triangle of its normal equations.
 * A `Values` is the up to eight components that are fitted together. Only `live` patches are fitted.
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

void find_moments(long pairs, const long *cells, const long *patches, const double *points,
                 const double *frames, const int *live, const double *samples,
                 double *restrict moments) {
    Values sums[TERMS] __attribute__((aligned(64))) = {0};
    EACH(k, pairs) if (live[patches[k]]) {
        double terms[TERMS][SAMPLES] __attribute__((aligned(64)));
        Values values[SAMPLES];
        if (k + 4 < pairs) {
            ask_for((const Values *)samples + SAMPLES * cells[k + 4], sizeof values);
            ask_for(points + 3 * SAMPLES * cells[k + 4], 24 * SAMPLES);
        }
        UNROLL EACH(s, SAMPLES) values[s] = ((const Values *)samples)[SAMPLES * cells[k] + s];
        terms_at(points + 3 * SAMPLES * cells[k], frames + 6 * patches[k], *terms);
        UNROLL EACH(t, TERMS) {
            Values sum = sums[t];
            UNROLL EACH(s, SAMPLES) ADD(sum, terms[t][s], values[s]);
            sums[t] = sum;
        }
        if (k + 1 == pairs || patches[k + 1] != patches[k])
            EACH(t, TERMS) ((Values *)moments)[TERMS * patches[k] + t] = sums[t], sums[t] = (Values){0};
    }
}

/* Solve each patch's polynomial, and add it with a weight to each region node that its row lists. */
void add_fits(long patches, const double *normal, const double *frames, const int *live,
              double *moments, const long *starts, const long *nodes, const double *weights,
              const double *points, double *restrict result) {
    EACH(p, patches) if (live[p]) {
        Values *fit = (Values *)moments + TERMS * p;
        ask_for(fit + TERMS, TERMS * sizeof(Values));
        if (starts[p] < starts[p + 1]) substitute(normal + PACKED * p, fit);
        for (long first = starts[p]; first < starts[p + 1]; first += SAMPLES) {
            long count = starts[p + 1] - first < SAMPLES ? starts[p + 1] - first : SAMPLES;
            double places[SAMPLES][3] = {0}, terms[TERMS][SAMPLES] __attribute__((aligned(64)));
            ask_for(normal + PACKED * (p + 1) + (first - starts[p]) * 16, 16 * 8 * SAMPLES);
            for (long at = first + SAMPLES; at < first + 2 * SAMPLES && at < starts[patches]; at++)
                ask_for(points + 3 * nodes[at], 1), ask_for((Values *)result + nodes[at], 65);
            EACH(s, count) EACH(i, 3) places[s][i] = points[3 * nodes[first + s] + i];
            terms_at(*places, frames + 6 * p, *terms);
            Values sums[SAMPLES] = {0};
            EACH(t, TERMS) UNROLL EACH(s, SAMPLES) ADD(sums[s], terms[t][s], fit[t]);
            EACH(s, count) ADD(((Values *)result)[nodes[first + s]], weights[first + s], sums[s]);
        }
    }
}
