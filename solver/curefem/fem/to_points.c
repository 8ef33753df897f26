/* A scalar from a cell's NODES to its POINTS. See to_points.py. `table` is [NODES][POINTS, padded to vectors]. */

typedef double Part __attribute__((vector_size(VECTOR), aligned(8), may_alias));
#define LANES (VECTOR / 8)
#define PARTS ((POINTS + LANES - 1) / LANES)

void interpolate(long cells, const int *nodes, const double *table, const double *values, long is_bounded,
                 const double *least, double *restrict found) {
    EACH(c, cells) {
        union { Part parts[PARTS]; double plain[PARTS * LANES]; } sum = {0};
        double lowest = INFINITY;
        FEW(n, NODES) {
            double value = values[nodes[c * NODES + n]];
            lowest = value < lowest ? value : lowest;
            FEW(k, PARTS) sum.parts[k] += value * ((const Part *)table)[n * PARTS + k];
        }
        if (is_bounded) EACH(q, POINTS) {
            double bound = least[c * POINTS + q] > lowest ? least[c * POINTS + q] : lowest;
            found[c * POINTS + q] = sum.plain[q] < bound ? bound : sum.plain[q];
        } else EACH(q, POINTS) found[c * POINTS + q] = sum.plain[q];
    }
}
