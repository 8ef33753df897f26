/* The strain of embedded bars, and their forces. See bar_strain.py. NODES are those of a cell.
 *
 * Points are in groups of one cell and one direction. For each of their `kinds`, `slopes` holds a multiple of
 * the derivatives of the cell's functions along the bar, padded to whole vectors. `order` gives a point's place in
 * the arrays of the caller.
 */
typedef double real;
typedef real vec __attribute__((vector_size(VECTOR), aligned(4), may_alias));
#define LANES ((int)(VECTOR / sizeof(real)))
#define VECTORS ((NODES + LANES - 1) / LANES)
#define SLOPES(p, k) ((const vec *)slopes)[kinds[p] * VECTORS + (k)]
#define POINTS(p, g) for (long p = starts[g]; p < starts[g + 1]; p++)

INLINE void gather(const int *nodes, const real *d, const real *x, real *along) {
    EACH(i, 3) if (d[i] != 0) EACH(n, NODES) along[n] += d[i] * x[3L * nodes[n] + i];
}

INLINE void scatter(const int *nodes, const real *d, const real *along, real *y) {
    EACH(i, 3) if (d[i] != 0) EACH(n, NODES) y[3L * nodes[n] + i] += d[i] * along[n];
}

INLINE real dot(const int *kinds, const real *slopes, long p, const vec *u) {
    vec sum = {0};
    EACH(k, VECTORS) sum += SLOPES(p, k) * u[k];
    real total = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    return LANES == 4 ? total : total + ((sum[4 % LANES] + sum[5 % LANES]) + (sum[6 % LANES] + sum[7 % LANES]));
}

/* Here the table holds the functions' values. */
void interpolate(long groups, const long *starts, const long *order, const int *nodes, const int *kinds,
                 const real *table, const real *x, real *found) {
    EACH(g, groups) {
        vec u[VECTORS] = {0};
        EACH(n, NODES) ((real *)u)[n] = x[nodes[g * NODES + n]];
        POINTS(p, g) found[order[p]] = dot(kinds, table, p, u);
    }
}

void strain(long groups, const long *starts, const long *order, const int *nodes, const real *directions,
            const int *kinds, const real *slopes, const real *x, real *found) {
    EACH(g, groups) {
        vec u[VECTORS] = {0};
        gather(nodes + g * NODES, directions + 3 * g, x, (real *)u);
        POINTS(p, g) found[order[p]] = dot(kinds, slopes, p, u);
    }
}

/* y += the nodal forces that balance these stresses times volumes. */
void force(long groups, const long *starts, const long *order, const int *nodes, const real *directions,
           const int *kinds, const real *slopes, const real *amounts, real *y) {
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
void apply(long groups, const long *starts, const int *nodes, const real *directions, const int *kinds,
           const real *slopes, const int *live, const real *weights, const real *x, real *y) {
    EACH(g, groups) if (live[g]) {
        vec u[VECTORS] = {0}, f[VECTORS] = {0};
        gather(nodes + g * NODES, directions + 3 * g, x, (real *)u);
        POINTS(p, g) {
            real amount = weights[p] * dot(kinds, slopes, p, u);
            EACH(k, VECTORS) f[k] += amount * SLOPES(p, k);
        }
        scatter(nodes + g * NODES, directions + 3 * g, (real *)f, y);
    }
}
