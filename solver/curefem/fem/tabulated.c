/* Tables of cubics. See tabulated.py. An interval is known by a double's exponent and first BITS of fraction. */

#define REST (52 - BITS)

/* Rows of `width` values, each with the table of its law. Counts the values that have none, and so are NaN. */
void look_up(long rows, long width, const long *laws, long first, long count, const double *tables,
             const double *given, double *restrict found, long *missed) {
    long none = 0;
    EACH(row, rows) {
        const double *table = tables + 4 * (count + 2) * laws[row];
        for (long p = row * width; p < (row + 1) * width; p++) {
            union { double value; long bits; } x = {given[p]};
            unsigned long interval = (x.bits >> REST) - first;
            const double *c = table + 4 * (interval < count ? interval : count + (x.bits != 0));
            double t = (x.bits & ((1L << REST) - 1)) * (1.0 / (1L << REST));
            found[p] = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
            none += found[p] != found[p];
        }
    }
    *missed = none;
}
