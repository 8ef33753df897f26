/* The work of one kept strain on another. See first_guess.py. DEPTH strains are kept.
 *
 * A `Chunk` holds those of 8 points, as the swelling and five distortions. The energy of a strain is then the bulk
 * modulus times the square of the first, plus the shear modulus times the squares of the others.
 */
typedef double Wide __attribute__((vector_size(64), aligned(8), may_alias));
typedef float Narrow __attribute__((vector_size(32), aligned(4), may_alias));
typedef float Chunk[6][8];

void keep(long points, const double *restrict strain, float *restrict kept) {
    for (long first = 0; first < points; first += 8) {
        double e[8][6] = {0};
        if (first + 8 <= points) memcpy(e, strain + 6 * first, sizeof e);
        else memcpy(e, strain + 6 * first, (points - first) * sizeof *e);
        float (*to)[8] = ((Chunk *)kept)[first / 8];
        EACH(p, 8) {
            to[0][p] = e[p][0] + e[p][1] + e[p][2], to[1][p] = e[p][0] - e[p][1];
            to[2][p] = (e[p][0] + e[p][1] - 2 * e[p][2]) * sqrt(1. / 3);
            FEW(i, 3) to[3 + i][p] = 2 * e[p][3 + i];
        }
    }
}

void find_works(long points, const double *bulk, const double *shear, const double *volumes, const float *kept,
                double *restrict works) {
    Wide sums[DEPTH][DEPTH] = {0};
    for (long first = 0, chunks = (points + 7) / 8; first < points; first += 8) {
        Wide weights[2] = {0};
        if (first + 8 <= points) {
            weights[0] = *(Wide *)(bulk + first) * *(Wide *)(volumes + first);
            weights[1] = *(Wide *)(shear + first) * *(Wide *)(volumes + first);
        } else EACH(p, points - first)
            weights[0][p] = bulk[first + p] * volumes[first + p], weights[1][p] = shear[first + p] * volumes[first + p];
        int live = 0;
        FEW(p, 8) live |= weights[1][p] != 0;
        if (live) FEW(k, 6) {
            Wide e[DEPTH];
            FEW(i, DEPTH) e[i] = __builtin_convertvector(*(Narrow *)((Chunk *)kept)[i * chunks + first / 8][k], Wide);
            FEW(i, DEPTH) FEW(j, i + 1) sums[i][j] += e[i] * weights[k > 0] * e[j];
        }
    }
    FEW(i, DEPTH) FEW(j, i + 1) {
        double sum = 0;
        FEW(p, 8) sum += sums[i][j][p];
        works[i * DEPTH + j] = works[j * DEPTH + i] = sum;
    }
}
