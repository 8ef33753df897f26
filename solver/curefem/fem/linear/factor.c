/* The loops of a multifrontal Cholesky factor. See factor.py and dissection.py. REAL is the type that it is kept in.
 *
 * A front has `own` columns, and `below` rows under them. Its three parts are stored by columns: `top` (own x own),
 * `bottom` (below x own) and `rest` (below x below). Only lower triangles count.
 * A supernode keeps each column from its diagonal down, with the diagonal inverted.
 */
#include <stdlib.h>

typedef REAL real;
#define LANES (VECTOR / 8)
typedef double vec __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
typedef real kept __attribute__((vector_size(LANES * sizeof(real)), aligned(4), may_alias));
#define EACH(i, count) for (long i = 0; i < (count); i++)
#define WIDE(at) __builtin_convertvector(*(const kept *)(at), vec)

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

void keep(long own, long below, const double *top, const double *bottom, real *restrict to) {
    EACH(j, own) {
        *to++ = 1 / top[j * own + j];
        for (long i = j + 1; i < own; i++) *to++ = top[j * own + i];
        EACH(i, below) *to++ = bottom[j * below + i];
    }
}

/* The two substitutions with supernodes `from` up to `to`, in place. `t` has room for the longest column.
 * A `column` is indexed like `t`. Its vectors are counted from the end, so that they line up in all columns. */
void forward(long from, long to, const long *columns, const long *row_starts, const int *rows,
             const long *offsets, const real *entries, double *restrict x, double *restrict t) {
    for (long s = from; s < to; s++) {
        long own = columns[s + 1] - columns[s], below = row_starts[s + 1] - row_starts[s], size = own + below;
        const real *column = entries + offsets[s];
        EACH(i, size) t[i] = i < own ? x[columns[s] + i] : 0;
        EACH(j, own) {
            double found = x[columns[s] + j] = t[j] * column[j];
            long i = j + 1;
            for (; (size - i) % LANES; i++) t[i] -= found * column[i];
            for (; i < size; i += LANES) *(vec *)(t + i) -= found * WIDE(column + i);
            column += size - j - 1;
        }
        EACH(i, below) x[rows[row_starts[s] + i]] += t[own + i];
    }
}

void backward(long from, long to, const long *columns, const long *row_starts, const int *rows,
              const long *offsets, const real *entries, double *restrict x, double *restrict t) {
    for (long s = to - 1; s >= from; s--) {
        long own = columns[s + 1] - columns[s], below = row_starts[s + 1] - row_starts[s], size = own + below;
        const real *column = entries + offsets[s + 1] - size;
        EACH(i, below) t[own + i] = x[rows[row_starts[s] + i]];
        for (long j = own - 1; j >= 0; column -= size - j, j--) {
            vec even = {0}, odd = {0};
            double sum = 0;
            long i = size;
            for (; i - 2 * LANES > j; i -= 2 * LANES) {
                even += WIDE(column + i - LANES) * *(vec *)(t + i - LANES);
                odd += WIDE(column + i - 2 * LANES) * *(vec *)(t + i - 2 * LANES);
            }
            even += odd;
            EACH(l, LANES) sum += even[l];
            while (--i > j) sum += column[i] * t[i];
            t[j] = x[columns[s] + j] = (x[columns[s] + j] - sum) * column[j];
        }
    }
}
