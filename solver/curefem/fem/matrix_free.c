/* The cells' part of a stiffness or of a heat step's matrix, applied without that matrix. See matrix_free.py.
 *
 * Macros: REAL, the type of number; WIDTH, 3 for elasticity and 1 for heat; NODES and POINTS of a cell.
 * A `vec` holds one number for each cell of a batch, so that all arithmetic runs on LANES cells at once.
 *
 *   nodes     [batch][NODES][LANES]
 *   inverse   [batch][POINTS if CURVED, else 1][3][3]   d(reference)/dx, which is diagonal if `shape` is BOXES
 *   weights   [batch][POINTS][2]   times each point's volume: Lame's two moduli, or capacity and conductivity
 *   table     [POINTS][4][NODES]   each function's three slopes and its value; then two 3 x 3 tables in 1D
 */

typedef REAL real;
typedef real vec __attribute__((vector_size(VECTOR), aligned(4), may_alias));
#define LANES ((int)(VECTOR / sizeof(real)))
#define TABLE(q, k, n) table[((q) * 4 + (k)) * NODES + (n)]
#define INVERSE(b, q) (inverse + 9 * (shape == CURVED ? (b) * POINTS + (q) : (b)))
enum { SHEARED, CURVED, BOXES };

typedef vec Nodal[WIDTH][NODES];
typedef vec Field[WIDTH][4][POINTS]; /* slopes along the reference axes, and the value */

#if NODES == 27
/* A quadratic hexahedron's functions are products of three in 1D, so each axis is done by itself. */
INLINE void along(const real *m, int is_slope, int stride, int transposed, int add, const vec *in, vec *out) {
    /* The middle point is the middle node, and the outer ones mirror each other. */
    real p = m[0], q = m[1], r = m[2], s = m[5];
    FEW(line, 9) {
        int at = line / stride * 3 * stride + line % stride;
        vec a = in[at], b = in[at + stride], c = in[at + 2 * stride], found[3];
        if (!is_slope && !transposed)
            found[0] = q * b + p * a + r * c, found[1] = b, found[2] = q * b + r * a + p * c;
        else if (!is_slope)
            found[0] = p * a + r * c, found[1] = b + q * (a + c), found[2] = r * a + p * c;
        else if (!transposed)
            found[0] = q * b + p * a + r * c, found[1] = s * (c - a), found[2] = -(q * b + r * a + p * c);
        else
            found[0] = p * a - r * c - s * b, found[1] = q * (a - c), found[2] = r * a - p * c + s * b;
        FEW(i, 3) {
            if (add) found[i] += out[at + i * stride];
            out[at + i * stride] = found[i];
        }
    }
}

static void to_points(const real *table, Nodal u, Field f) {
    const real *values = table + POINTS * 4 * NODES, *slopes = values + 9;
    EACH(i, WIDTH) {
        along(values, 0, 9, 0, 0, u[i], f[i][3]);
        along(values, 0, 3, 0, 0, f[i][3], f[i][3]);
        along(values, 0, 1, 0, 0, f[i][3], f[i][3]);
        along(slopes, 1, 9, 0, 0, f[i][3], f[i][0]);
        along(slopes, 1, 3, 0, 0, f[i][3], f[i][1]);
        along(slopes, 1, 1, 0, 0, f[i][3], f[i][2]);
    }
}

static void to_nodes(const real *table, Field f, Nodal u) {
    const real *values = table + POINTS * 4 * NODES, *slopes = values + 9;
    EACH(i, WIDTH) {
        along(slopes, 1, 9, 1, WIDTH == 1, f[i][0], f[i][3]);
        along(slopes, 1, 3, 1, 1, f[i][1], f[i][3]);
        along(slopes, 1, 1, 1, 1, f[i][2], f[i][3]);
        along(values, 0, 1, 1, 0, f[i][3], f[i][3]);
        along(values, 0, 3, 1, 0, f[i][3], f[i][3]);
        along(values, 0, 9, 1, 0, f[i][3], u[i]);
    }
}
#else
#define PARTS (WIDTH == 1 ? 4 : 3) /* elasticity needs no values */

static void to_points(const real *table, Nodal u, Field f) {
    EACH(q, POINTS) FEW(i, WIDTH) FEW(k, PARTS) {
        vec sum = {0};
        EACH(n, NODES) sum += TABLE(q, k, n) * u[i][n];
        f[i][k][q] = sum;
    }
}

static void to_nodes(const real *table, Field f, Nodal u) {
    memset(u, 0, sizeof(Nodal));
    EACH(i, WIDTH) EACH(q, POINTS) FEW(k, PARTS) EACH(n, NODES) u[i][n] += TABLE(q, k, n) * f[i][k][q];
}
#endif

/* Displacements in double precision outgrow the cache, so the next batch's are asked for too. */
INLINE void ask_for_next(const int *nodes, long b, long batches, const real *values) {
    ask_for(nodes + (b + 2) * NODES * LANES, sizeof(int[NODES][LANES]));
    if (WIDTH > 1 && sizeof(real) == 8 && b + 1 < batches)
        EACH(i, NODES * LANES) __builtin_prefetch(values + (long)WIDTH * nodes[(b + 1) * NODES * LANES + i]);
}

#if defined __AVX512VL__ && !defined __clang__ && VECTOR == 64 && WIDTH == 3
/* A node's three numbers move as one. Four vectors of such nodes are transposed, in blocks of 4 x 4. */
#include <immintrin.h>
typedef real Node __attribute__((vector_size(4 * sizeof(real))));
#define BY_TYPE(single, twice) __builtin_choose_expr(sizeof(real) == 4, single, twice)
#define READ(at) BY_TYPE(_mm_maskz_loadu_ps, _mm256_maskz_loadu_pd)(7, at)
#define JOIN(row, at, k) BY_TYPE(_mm512_insertf32x4, _mm512_insertf64x4)(row, READ(at), (k) % (LANES / 4))
#define WRITE(at, node) BY_TYPE(_mm_mask_storeu_ps, _mm256_mask_storeu_pd)(at, 7, node)

INLINE void transpose(vec rows[4]) {
    typeof(rows[0] < 0) singles, pairs;
    FEW(l, LANES) singles[l] = l / 4 * 4 + l % 4 / 2 + l % 2 * LANES, pairs[l] = l / 4 * 4 + l % 2 + l % 4 / 2 * LANES;
    vec mixed[4];
    FEW(k, 4) mixed[k] = __builtin_shuffle(rows[k / 2 * 2], rows[k / 2 * 2 + 1], singles + k % 2 * 2);
    FEW(k, 4) rows[k] = __builtin_shuffle(mixed[k / 2], mixed[k / 2 + 2], pairs + k % 2 * 2);
}

INLINE void read_lanes(const real *x, const int *places, vec found[3]) {
    vec rows[4] = {0};
#define PART(k) if (4 * k < LANES) rows[j] = JOIN(rows[j], x + 3L * places[4 * k + j], k);
    FEW(j, 4) { PART(0) PART(1) PART(2) PART(3) }
    transpose(rows);
    FEW(i, 3) found[i] = rows[i];
}

INLINE void write_lanes(real *y, const int *places, const vec given[3], int add) {
    union { vec rows[4]; Node parts[4][LANES / 4]; } block = {{given[0], given[1], given[2]}};
    transpose(block.rows);
    FEW(l, LANES) {
        real *to = y + 3L * places[l];
        Node own = block.parts[l % 4][l / 4];
        if (add) own += READ(to);
        WRITE(to, own);
    }
}
#else
INLINE void read_lanes(const real *x, const int *places, vec found[WIDTH]) {
    FEW(l, LANES) FEW(i, WIDTH) found[i][l] = x[(long)WIDTH * places[l] + i];
}

INLINE void write_lanes(real *y, const int *places, const vec given[WIDTH], int add) {
    FEW(l, LANES) {
        real *to = y + (long)WIDTH * places[l];
        FEW(i, WIDTH) to[i] = add ? to[i] + given[i][l] : given[i][l];
    }
}
#endif

INLINE void gather(const int *nodes, const real *x, Nodal u) {
    EACH(n, NODES) {
        vec found[WIDTH];
        read_lanes(x, nodes + n * LANES, found);
        FEW(i, WIDTH) u[i][n] = found[i];
    }
}

INLINE void scatter(const int *nodes, Nodal u, real *y) {
    EACH(n, NODES) {
        vec given[WIDTH];
        FEW(i, WIDTH) given[i] = u[i][n];
        write_lanes(y, nodes + n * LANES, given, 1);
    }
}

INLINE void gradient(const vec *inverse, int boxes, Field f, long q, vec g[WIDTH][3]) {
    FEW(i, WIDTH) FEW(j, 3)
        g[i][j] = boxes ? f[i][j][q] * inverse[4 * j]
                        : f[i][0][q] * inverse[j] + f[i][1][q] * inverse[3 + j] + f[i][2][q] * inverse[6 + j];
}

INLINE void put_flux(const vec *inverse, int boxes, vec s[WIDTH][3], Field f, long q) {
    FEW(i, WIDTH) FEW(k, 3)
        f[i][k][q] = boxes ? s[i][k] * inverse[4 * k]
                           : s[i][0] * inverse[3 * k] + s[i][1] * inverse[3 * k + 1] + s[i][2] * inverse[3 * k + 2];
}

INLINE void at_points(const vec *restrict inverse, long shape, long b, const vec *restrict weights, real first,
                      real second, Field f) {
    EACH(q, POINTS) {
        vec g[WIDTH][3], s[WIDTH][3];
        vec one = first * weights[(b * POINTS + q) * 2], two = second * weights[(b * POINTS + q) * 2 + 1];
        gradient(INVERSE(b, q), shape == BOXES, f, q, g);
#if WIDTH == 3
        vec swelling = one * (g[0][0] + g[1][1] + g[2][2]);
        FEW(i, 3) FEW(j, 3) s[i][j] = i == j ? (two + two) * g[i][i] + swelling : two * (g[i][j] + g[j][i]);
#else
        FEW(j, 3) s[0][j] = two * g[0][j];
        f[0][3][q] *= one;
#endif
        put_flux(INVERSE(b, q), shape == BOXES, s, f, q);
    }
}

/* One batch's matrices times u, in place. `first` and `second` scale the two weights. */
static void multiply(const real *table, const vec *inverse, long shape, long b, const vec *weights,
                     real first, real second, Nodal u) {
    Field f;
    to_points(table, u, f);
    if (shape == BOXES) at_points(inverse, BOXES, b, weights, first, second, f);
    else at_points(inverse, shape, b, weights, first, second, f);
    to_nodes(table, f, u);
}

/* From (cells, POINTS) to batches. `live` marks the batches that weigh anything. */
void pack(long cells, const double *first, const double *second, const double *volumes, real *weights,
          int *live) {
    EACH(c, cells) EACH(q, POINTS) {
        long from = c * POINTS + q, to = (c / LANES * POINTS + q) * 2 * LANES + c % LANES;
        weights[to] = first[from] * volumes[from];
        weights[to + LANES] = second[from] * volumes[from];
        live[c / LANES] |= first[from] != 0 || second[from] != 0;
    }
}

/* y += A x, where x may be numbered by `sources` other than the nodes. */
void apply(long batches, const int *live, const real *table, const vec *inverse, long shape,
           const vec *weights, real first, real second, const int *sources, const int *nodes, const real *x,
           real *y) {
    unsigned mode = flush_to_zero();
    EACH(b, batches) if (live[b]) {
        Nodal u;
        ask_for(weights + b * POINTS * 2, POINTS * 2 * VECTOR);
        ask_for_next(sources, b, batches, x);
        ask_for_next(nodes, b, batches, y);
        gather(sources + b * NODES * LANES, x, u);
        multiply(table, inverse, shape, b, weights, first, second, u);
        scatter(nodes + b * NODES * LANES, u, y);
    }
    restore(mode);
}

void diagonal(long batches, const int *live, const real *table, const vec *inverse, long shape,
              const vec *weights, real first, real second, const int *nodes, real *y) {
    unsigned mode = flush_to_zero();
    EACH(b, batches) if (live[b]) {
        Nodal u = {0};
        EACH(q, POINTS) EACH(n, NODES) {
            const vec *m = INVERSE(b, q);
            vec one = first * weights[(b * POINTS + q) * 2], two = second * weights[(b * POINTS + q) * 2 + 1];
            vec g[3];
            FEW(j, 3) g[j] = TABLE(q, 0, n) * m[j] + TABLE(q, 1, n) * m[3 + j] + TABLE(q, 2, n) * m[6 + j];
            vec all = two * (g[0] * g[0] + g[1] * g[1] + g[2] * g[2]);
            FEW(i, WIDTH)
                u[i][n] += all + (WIDTH == 3 ? (one + two) * g[i] * g[i] : one * TABLE(q, 3, n) * TABLE(q, 3, n));
        }
        scatter(nodes + b * NODES * LANES, u, y);
    }
    restore(mode);
}

/* Add the matrix between the functions of a `basis` [NODES][NODES], each given by its values at the nodes,
 * into sorted rows of WIDTH x WIDTH blocks. `places` is like `nodes`, with -1 for a function left out.
 * In each cell, a function is its `own` share of its row of the basis, and an `other` share of its `partner`'s. */
void assemble(long batches, const int *live, const real *table, const vec *inverse, long shape,
              const vec *weights, real first, real second, const real *basis, const vec *own, const vec *other,
              const int *partners, const int *places, const long *starts, const int *columns, real *blocks) {
    unsigned mode = flush_to_zero();
    vec mixed[NODES][NODES];
    EACH(b, batches) if (live[b]) {
        const int *place = places + b * NODES * LANES;
        int used[NODES] = {0};
        EACH(n, NODES) EACH(l, LANES) used[n] |= place[n * LANES + l] >= 0;
        int support[NODES][NODES], sizes[NODES] = {0};
        EACH(row, NODES) if (used[row]) EACH(n, NODES) {
            int any = 0;
            EACH(l, LANES) {
                long at = b * NODES + row;
                real share = own[at][l] * basis[row * NODES + n] + other[at][l] * basis[partners[at * LANES + l] * NODES + n];
                mixed[row][n][l] = share, any |= share != 0;
            }
            if (any) support[row][sizes[row]++] = n;
        }
        EACH(row, NODES) if (used[row]) {
            Nodal u[WIDTH] = {0};
            EACH(i, WIDTH) {
                EACH(n, NODES) u[i][i][n] = mixed[row][n];
                multiply(table, inverse, shape, b, weights, first, second, u[i]);
            }
            EACH(column, NODES) if (used[column]) {
                vec block[WIDTH][WIDTH] = {0};
                for (const int *n = support[column]; n < support[column] + sizes[column]; n++)
                    FEW(i, WIDTH) FEW(j, WIDTH) block[i][j] += mixed[column][*n] * u[i][j][*n];
                EACH(l, LANES) {
                    int r = place[row * LANES + l], c = place[column * LANES + l];
                    if (r < 0 || c < 0) continue;
                    long at = starts[r];
                    for (long left = starts[r + 1] - at; left > 1; left -= left / 2)
                        at += columns[at + left / 2] <= c ? left / 2 : 0;
                    FEW(i, WIDTH) FEW(j, WIDTH) blocks[(at * WIDTH + i) * WIDTH + j] += block[i][j][l];
                }
            }
        }
    }
    restore(mode);
}

#if WIDTH == 3
/* Tensors are (cells, POINTS, 6). A whole batch's move as two nodes each. */
INLINE void tensor_places(int places[LANES]) { FEW(l, LANES) places[l] = 2 * POINTS * l; }

void strain(long cells, const int *live, const real *table, const vec *inverse, long shape, const int *nodes,
            const real *x, real *tensors) {
    int places[LANES];
    tensor_places(places);
    EACH(b, (cells + LANES - 1) / LANES) {
        Nodal u;
        Field f;
        if (!live[b]) {
            long count = (b + 1) * LANES <= cells ? LANES : cells - b * LANES;
            memset(tensors + b * LANES * POINTS * 6, 0, count * sizeof(real[POINTS][6]));
            continue;
        }
        ask_for_next(nodes, b, (cells + LANES - 1) / LANES, x);
        gather(nodes + b * NODES * LANES, x, u);
        to_points(table, u, f);
        EACH(q, POINTS) {
            vec g[3][3], e[6];
            ask_for(tensors + ((b + 1) * POINTS + q) * LANES * 6, 6 * VECTOR);
            gradient(INVERSE(b, q), 0, f, q, g);
            FEW(k, 6) e[k] = (g[ROW[k]][COLUMN[k]] + g[COLUMN[k]][ROW[k]]) / 2;
            real *first = tensors + (b * LANES * POINTS + q) * 6;
            if ((b + 1) * LANES <= cells) write_lanes(first, places, e, 0), write_lanes(first + 3, places, e + 3, 0);
            else EACH(l, cells - b * LANES) FEW(k, 6) first[l * POINTS * 6 + k] = e[k][l];
        }
    }
}

/* y += the nodal forces that balance these stresses. `volumes` are [batch][POINTS]. */
void force(long cells, const int *live, const real *table, const vec *inverse, long shape, const int *nodes,
           const vec *volumes, const real *tensors, real *y) {
    int places[LANES];
    tensor_places(places);
    EACH(b, (cells + LANES - 1) / LANES) if (live[b]) {
        Nodal u;
        Field f;
        ask_for_next(nodes, b, (cells + LANES - 1) / LANES, y);
        EACH(q, POINTS) {
            vec s[3][3], t[6] = {0};
            ask_for(tensors + ((b + 1) * POINTS + q) * LANES * 6, 6 * VECTOR);
            ask_for(volumes + (b + 1) * POINTS + q, VECTOR);
            const real *first = tensors + (b * LANES * POINTS + q) * 6;
            if ((b + 1) * LANES <= cells) read_lanes(first, places, t), read_lanes(first + 3, places, t + 3);
            else EACH(l, cells - b * LANES) FEW(k, 6) t[k][l] = first[l * POINTS * 6 + k];
            FEW(k, 6) s[ROW[k]][COLUMN[k]] = s[COLUMN[k]][ROW[k]] = volumes[b * POINTS + q] * t[k];
            put_flux(INVERSE(b, q), 0, s, f, q);
        }
        to_nodes(table, f, u);
        scatter(nodes + b * NODES * LANES, u, y);
    }
}
#endif
