/* Loops over material points. See kernels.py. Tensors are xx, yy, zz, xy, yz, xz, with true shear strain. */

#define BLOCK 256 /* points */

static inline void add_hooke(const double *e, double bulk, double shear, const double *base, double *stress) {
    double mean = (bulk - 2 * shear / 3) * (e[0] + e[1] + e[2]);
    for (int i = 0; i < 6; i++) stress[i] = base[i] + 2 * shear * e[i] + (i < 3 ? mean : 0);
}

void hooke(long points, const double *restrict strain, const double *bulk, const double *shear,
           double *restrict stress) {
    static const double none[6];
    for (long p = 0; p < points; p++) add_hooke(strain + 6 * p, bulk[p], shear[p], none, stress + 6 * p);
}

void moduli(long rows, long width, const int *live, double least, const double *share, const double *modulus,
            const double *unit_bulk, const double *unit_shear, double *restrict presence, double *restrict bulk,
            double *restrict shear, double *restrict lame) {
    EACH(row, rows) {
        long first = row * width, end = first + width;
        if (!live[row]) for (long p = first; p < end; p++) presence[p] = bulk[p] = shear[p] = lame[p] = 0;
        else for (long p = first; p < end; p++) {
            double stiffness = modulus[p] * (presence[p] = share[p] < least ? least : share[p]);
            bulk[p] = stiffness * unit_bulk[p], shear[p] = stiffness * unit_shear[p];
            lame[p] = bulk[p] - 2. / 3 * shear[p];
        }
    }
}

/* The stress at the end of a step if nothing moved, and a measure of its energy. Only `live` rows have any. */
void hold(long rows, long width, const int *live, const double *old, const double *free, const double *bulk,
          const double *shear, const double *volumes, const double *modulus, double *restrict held,
          double *restrict energy) {
    double sum = 0;
    EACH(row, rows) {
        if (!live[row]) memset(held + 6 * row * width, 0, sizeof(double[6]) * width);
        else for (long p = row * width; p < (row + 1) * width; p++) {
            double own[6], square = 0;
            add_hooke(free + 6 * p, -bulk[p], -shear[p], old + 6 * p, own);
            FEW(i, 6) held[6 * p + i] = own[i], square += own[i] * own[i];
            sum += square * volumes[p] / modulus[p];
        }
    }
    *energy = sum;
}

/* Of `sign` times each tensor, from its invariants. With c = cos(arccos(r) / 3) = 1/2 + s q and 2 s^2 = 1 + r,
 * q is the root of q^2 (3 + 2 s q) = 1, which Newton's method finds from a parabola. */
void largest_principal(long points, double sign, const double *restrict tensors, double *restrict found) {
    for (long first = 0; first < points; first += BLOCK) {
        long count = first + BLOCK < points ? BLOCK : points - first;
        double t[6][BLOCK];
        EACH(p, count) FEW(i, 6) t[i][p] = sign * tensors[6 * (first + p) + i];
        EACH(p, count) {
            double mean = (t[0][p] + t[1][p] + t[2][p]) * (1. / 3), xy = t[3][p], yz = t[4][p], xz = t[5][p];
            double a = t[0][p] - mean, b = t[1][p] - mean, c = t[2][p] - mean;
            double radius = sqrt((a * a + b * b + c * c + 2 * (xy * xy + yz * yz + xz * xz)) * (1. / 6));
            double determinant = a * (b * c - yz * yz) - xy * (xy * c - yz * xz) + xz * (xy * yz - b * xz);
            double s = sqrt(fabs(0.5 + determinant / (4 * radius * radius * radius + 1e-300)));
            double q = 0.5774 - 0.1036 * s + 0.0262 * s * s;
            FEW(i, 3) q -= (q * q * (3 + 2 * s * q) - 1) / (6 * q * (1 + s * q));
            found[first + p] = mean + radius * (1 + 2 * s * q);
        }
    }
}

/* With d = share modulus (strain - free): `stress` = old + Hooke's law on d for a Young's modulus of 1, and the
 * `drive` of creep is d times its amplitude. Only `live` rows have set. */
void advance(long rows, long width, const int *live, const double *old, const double *strain, const double *free,
             const double *share, const double *modulus, const double *bulk, const double *shear,
             const double *amplitude, double *restrict stress, float *restrict drive) {
    EACH(row, rows) {
        if (!live[row]) memset(stress + 6 * row * width, 0, sizeof(double[6]) * width);
        else for (long p = row * width; p < (row + 1) * width; p++) {
            double d[6];
            FEW(i, 6) d[i] = share[p] * modulus[p] * (strain[6 * p + i] - free[6 * p + i]);
            FEW(i, 6) drive[6 * p + i] = amplitude[p] * d[i];
            add_hooke(d, bulk[p], shear[p], old + 6 * p, stress + 6 * p);
        }
    }
}
