/* The loops of a multifrontal Cholesky factor. See factor.py and dissection.py.
 *
 * Macros: KEPT, the type of the factor's entries, double or short; REAL, that of a solution, double or float.
 * A front has `own` columns, and `below` rows under them. Its three parts are stored by columns: `top` (own x own),
 * `bottom` (below x own) and `rest` (below x below). Only lower triangles count.
 * A supernode keeps each column below its diagonal, over that diagonal, behind zeros that make up whole vectors.
 */
typedef REAL real;
typedef KEPT kept;
#define LANES ((long)(VECTOR / sizeof(real)))
#define PADDED(count) (((count) + LANES - 1) / LANES * LANES)
#define AHEAD (16384 / sizeof(kept))
typedef real vec __attribute__((vector_size(VECTOR), aligned(4), may_alias));
typedef kept Entries __attribute__((vector_size(LANES * sizeof(kept)), aligned(2), may_alias));
typedef real Narrow __attribute__((vector_size(16)));
typedef int Bits __attribute__((vector_size(VECTOR)));

/* A short holds a float's sign, the last six bits of its exponent and the first nine of its fraction. The
 * exponent starts with 01, and so the entry, over its UNIT, lies between 2^-63 and 2. */
#define IS_SHORT (sizeof(kept) == 2)
#define UNIT ((real)(IS_SHORT ? 32768 : 1))
#define WIDENED(bits) ((bits) << 14 & (int)0x9fffffff | 0x20000000)
typedef union { float value; int bits; } Single;

INLINE kept narrowed(double entry) {
    if (!IS_SHORT) return entry;
    Single size = {.value = fabs(entry) / UNIT};
    int code = (size.bits + 0x2000 - 0x20000000) >> 14;
    return (code < 0 ? 0 : code > 0x7fff ? 0x7fff : code) - (entry < 0 ? 0x8000 : 0);
}

INLINE double widened(kept entry) { return IS_SHORT ? UNIT * (Single){.bits = WIDENED((int)entry)}.value : entry; }

INLINE vec read_entries(const kept *at) {
    union { Bits bits; vec values; } found;
    if (IS_SHORT) FEW(l, LANES) found.bits[l] = at[l];
    else memcpy(&found, at, VECTOR);
    if (IS_SHORT) found.bits = WIDENED(found.bits);
    return found.values;
}

/* Each node's parent in the elimination tree, with `inner` for the root, and the rows below its columns. */
void count_rows(long inner, long nodes, const long *starts, const int *neighbours, const long *order,
                const long *place, const long *widths, long *parents, long *below) {
    long *seen = calloc(nodes + 1, sizeof(long));
    EACH(i, inner) parents[i] = inner, below[i] = 0;
    EACH(k, nodes) for (long at = starts[order[k]]; at < starts[order[k] + 1]; at++)
        for (long i = place[neighbours[at]]; i < k && i < inner && seen[i] != k; i = parents[i]) {
            if (parents[i] == inner && k < inner) parents[i] = k;
            below[i] += widths[k];
            seen[i] = k;
        }
    free(seen);
}

/* The rows below each supernode, in order. `next` is where each one's list starts. */
void list_rows(long count, long nodes, const long *starts, const int *neighbours, const long *order,
               const long *place, const long *first_rows, const long *supernode_of, const long *parents,
               long *next, int *rows) {
    long *seen = calloc(count + 1, sizeof(long));
    EACH(k, nodes) for (long at = starts[order[k]]; at < starts[order[k] + 1]; at++)
        for (long s = supernode_of[place[neighbours[at]]]; s < supernode_of[k] && seen[s] != k; s = parents[s]) {
            for (long row = first_rows[k]; row < first_rows[k + 1]; row++) rows[next[s]++] = row;
            seen[s] = k;
        }
    free(seen);
}

/* Add a front's columns of a matrix of blocks. `place` gives each unknown's row in the factor, and `source` is
 * its inverse; both are -1 for none. `slot` gives each row's place in this front. */
void add_matrix(long first, long own, long below, const long *source, const long *place, const long *slot,
                long width, const long *starts, const int *columns, const double *blocks, double *top,
                double *bottom) {
    EACH(j, own) if (source[first + j] >= 0) {
        long node = source[first + j] / width, within = source[first + j] % width;
        for (long at = starts[node]; at < starts[node + 1]; at++) EACH(i, width) {
            long row = place[width * columns[at] + i];
            double value = blocks[(at * width + within) * width + i];
            if (row < first + j || value == 0) continue;
            if (slot[row] < own) top[j * own + slot[row]] += value;
            else bottom[j * below + slot[row] - own] += value;
        }
    }
}

/* Add what an earlier front has left, whose rows have these `slots` in this one. */
void add_rest(long own, long below, long count, const long *slots, const double *left, double *top,
              double *bottom, double *rest) {
    long split = 0;
    while (split < count && slots[split] < own) split++;
    EACH(j, count) {
        const double *from = left + j * count;
        double *to = (j < split ? bottom + slots[j] * below : rest + (slots[j] - own) * below) - own;
        for (long i = j; i < split; i++) top[slots[j] * own + slots[i]] += from[i];
        for (long i = j > split ? j : split; i < count; i++) to[slots[i]] += from[i];
    }
}

/* The rows of `bottom` from `first_spring` on are changed to what is kept of them.
 *
 * What rounding takes from an entry goes to the next whose row has the same of three `axes`, or to none for -1.
 * So a column still sums to the same along each axis, and a slender body's shifts stay free of strain. */
void keep(long own, long below, long first_spring, const int *axes, const double *top, double *bottom, real *pivots,
          kept *restrict to) {
    EACH(j, own) {
        double diagonal = top[j * own + j], inverse = 1 / diagonal, *column = bottom + j * below, left[4] = {0};
        long count = own - j - 1 + below;
        pivots[j] = inverse * inverse;
        EACH(i, PADDED(count) - count) *to++ = 0;
        for (long i = j + 1; i < own + below; i++, to++) {
            double entry = inverse * (i < own ? top[j * own + i] : column[i - own]) + (axes[i] < 0 ? 0 : left[axes[i]]);
            *to = narrowed(entry);
            left[axes[i] & 3] = entry - widened(*to);
        }
        for (long i = first_spring; i < below; i++) column[i] = diagonal * widened(to[i - below]);
    }
}

/* The two substitutions with supernodes `from` up to `to`, in place. The `scratch` has room for the longest
 * column and two vectors. Columns all end where `t` does, so that their vectors line up. */
INLINE real *aligned_end(real *scratch, long size) {
    return (real *)(((size_t)(scratch + size + LANES) + VECTOR - 1) / VECTOR * VECTOR);
}

void forward(long from, long to, const long *columns, const long *row_starts, const int *rows,
             const long *offsets, const kept *entries, const real *pivots, real *restrict x, real *scratch) {
    unsigned mode = flush_to_zero();
    for (long s = from; s < to; s++) {
        long own = columns[s + 1] - columns[s], below = row_starts[s + 1] - row_starts[s], size = own + below;
        const kept *entry = entries + offsets[s];
        real *end = aligned_end(scratch, size), *t = end - size;
        for (real *at = end - PADDED(size); at < end; at += LANES) *(vec *)at = (vec){0};
        EACH(j, own) {
            real found = x[columns[s] + j] + t[j];
            x[columns[s] + j] = found * pivots[columns[s] + j];
            for (real *at = end - PADDED(size - j - 1); at < end; at += LANES, entry += LANES) {
                __builtin_prefetch(entry + AHEAD);
                *(vec *)at -= UNIT * found * read_entries(entry);
            }
        }
        EACH(i, below) x[rows[row_starts[s] + i]] += t[own + i];
    }
    restore(mode);
}

INLINE real total(vec v) {
    union { vec whole; Narrow parts[VECTOR / 16]; } split = {v};
    Narrow sum = split.parts[0] + split.parts[1];
    if (VECTOR == 64) sum += split.parts[2] + split.parts[3];
    return IS_SHORT ? (sum[0] + sum[2]) + (sum[1] + sum[3]) : sum[0] + sum[1];
}

void backward(long from, long to, const long *columns, const long *row_starts, const int *rows,
              const long *offsets, const kept *entries, const real *pivots, real *restrict x, real *scratch) {
    unsigned mode = flush_to_zero();
    for (long s = to - 1; s >= from; s--) {
        long own = columns[s + 1] - columns[s], below = row_starts[s + 1] - row_starts[s], size = own + below;
        const kept *entry = entries + offsets[s + 1];
        real *end = aligned_end(scratch, size), *t = end - size;
        for (real *at = end - PADDED(size); at < t + own; at++) *at = 0;
        EACH(i, below) t[own + i] = x[rows[row_starts[s] + i]];
        for (long j = own - 1; j >= 0; j--) {
            vec even = {0}, odd = {0};
            const real *at = end, *first = end - PADDED(size - j - 1);
            for (; at - LANES > first; at -= 2 * LANES, entry -= 2 * LANES) {
                ask_for(entry - AHEAD, 2 * sizeof(Entries));
                even += read_entries(entry - LANES) * *(vec *)(at - LANES);
                odd += read_entries(entry - 2 * LANES) * *(vec *)(at - 2 * LANES);
            }
            if (at > first) entry -= LANES, even += read_entries(entry) * *(vec *)first;
            t[j] = x[columns[s] + j] -= UNIT * total(even + odd);
        }
    }
    restore(mode);
}
