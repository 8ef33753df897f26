/* The passes over whole vectors in a cycle of multigrid. See multigrid.py. WIDTH is the unknowns to a node. */

/* One step of Chebyshev's iteration. `product` is the matrix times the last `change`, and is cleared. */
void smooth(long size, float old, float fresh, const float *restrict inverse, float *restrict product,
            float *restrict residual, float *restrict change, float *restrict solution) {
    for (long i = 0; i < size; i++) {
        residual[i] -= product[i];
        product[i] = 0;
        change[i] = old * change[i] + fresh * inverse[i] * residual[i];
        solution[i] += change[i];
    }
}

/* Take the last `product` from the residual, and leave in its place the part that is free and `owned`. */
void settle(long size, long owned, const float *restrict inverse, float *restrict product, float *restrict residual) {
    EACH(i, size) {
        float left = residual[i] -= product[i];
        product[i] = (i < owned) & (inverse[i] != 0) ? left : 0;
    }
}

/* Add the free part of the coarse level's `change`, and clear `product`. */
void correct(long size, const float *restrict inverse, float *restrict product, float *restrict change,
             float *restrict solution) {
    EACH(i, size) {
        float own = change[i];
        solution[i] += change[i] = inverse[i] != 0 ? own : 0;
        product[i] = 0;
    }
}

/* result = a sparse matrix between nodes, times `values`. */
void transfer(long rows, const long *starts, const int *columns, const float *weights,
              const float *restrict values, float *restrict result) {
    for (long row = 0; row < rows; row++) {
        float sum[WIDTH] = {0};
        for (long at = starts[row]; at < starts[row + 1]; at++)
            for (int i = 0; i < WIDTH; i++) sum[i] += weights[at] * values[(long)WIDTH * columns[at] + i];
        for (int i = 0; i < WIDTH; i++) result[WIDTH * row + i] = sum[i];
    }
}
