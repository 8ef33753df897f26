/* The strain of embedded bars, and their forces. See bar_strain.py. NODES are those of a cell.
 *
 * Points are in groups of one cell and one direction. `slopes` holds each point's derivatives of the cell's
 * functions along its bar, padded to whole vectors, and in single precision, as reading them is the cost.
 * `order` gives its place in the arrays of the caller.
 */
typedef double real;
typedef real vec __attribute__((vector_size(VECTOR), aligned(4), may_alias));
typedef float kept __attribute__((vector_size(VECTOR / 2), aligned(4), may_alias));
#define LANES ((int)(VECTOR / sizeof(real)))
#define VECTORS ((NODES + LANES - 1) / LANES)
#define SLOPES(p, k) __builtin_convertvector(((const kept *)slopes)[(p) * VECTORS + (k)], vec)
#define INLINE static inline __attribute__((always_inline))
#define EACH(i, count) for (long i = 0; i < (count); i++)
#define POINTS(p, g) for (long p = starts[g]; p < starts[g + 1]; p++)

INLINE void gather(const int *nodes, const real *d, const real *x, real *along) {
    EACH(i, 3) if (d[i] != 0) EACH(n, NODES) along[n] += d[i] * x[3L * nodes[n] + i];
}

INLINE void scatter(const int *nodes, const real *d, const real *along, real *y) {
    EACH(i, 3) if (d[i] != 0) EACH(n, NODES) y[3L * nodes[n] + i] += d[i] * along[n];
}

INLINE real dot(const float *slopes, long p, const vec *u) {
    vec sum = {0};
    EACH(k, VECTORS) sum += SLOPES(p, k) * u[k];
    real total = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    return LANES == 4 ? total : total + ((sum[4 % LANES] + sum[5 % LANES]) + (sum[6 % LANES] + sum[7 % LANES]));
}

void strain(long groups, const long *starts, const long *order, const int *nodes, const real *directions,
            const float *slopes, const real *x, real *found) {
    EACH(g, groups) {
        vec u[VECTORS] = {0};
        gather(nodes + g * NODES, directions + 3 * g, x, (real *)u);
        POINTS(p, g) found[order[p]] = dot(slopes, p, u);
    }
}

/* y += the nodal forces that balance these stresses times volumes. */
void force(long groups, const long *starts, const long *order, const int *nodes, const real *directions,
           const float *slopes, const real *amounts, real *y) {
    EACH(g, groups) {
        vec f[VECTORS] = {0};
        int live = 0;
        POINTS(p, g) if (amounts[order[p]] != 0) {
            EACH(k, VECTORS) f[k] += amounts[order[p]] * SLOPES(p, k);
            live = 1;
        }
        if (live) scatter(nodes + g * NODES, directions + 3 * g, (real *)f, y);
    }
}

/* y += A x. `weights` are moduli times volumes, in the groups' order. */
void apply(long groups, const long *starts, const int *nodes, const real *directions, const float *slopes,
           const int *live, const real *weights, const real *x, real *y) {
    EACH(g, groups) if (live[g]) {
        vec u[VECTORS] = {0}, f[VECTORS] = {0};
        gather(nodes + g * NODES, directions + 3 * g, x, (real *)u);
        POINTS(p, g) {
            real amount = weights[p] * dot(slopes, p, u);
            EACH(k, VECTORS) f[k] += amount * SLOPES(p, k);
        }
        scatter(nodes + g * NODES, directions + 3 * g, (real *)f, y);
    }
}
