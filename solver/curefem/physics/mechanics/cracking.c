/* Loops that open and close up to three cracks, square to each other, at each point. See cracking.py and bond.py.
 *
 * Tensors are xx, yy, zz, xy, yz, xz. The rows of a frame are the cracks' normals.
 */

typedef double Matrix[3][3];

INLINE double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* Whether every principal stress is, by Sylvester's criterion. */
INLINE int is_below(const double *s, double limit) {
    double a = limit - s[0], b = limit - s[1], c = limit - s[2], minor = a * b - s[3] * s[3];
    return (a > 0) & (minor > 0) & (c * minor - a * s[4] * s[4] - b * s[5] * s[5] - 2 * s[3] * s[4] * s[5] > 0);
}

void any_reaches(long points, const double *stress, const double *limits, long *found) {
    EACH(p, points) *found |= !is_below(stress + 6 * p, limits[p]);
}

/* One of Jacobi's rotations, which leaves the larger stress on axis i. Gives whether it was needed. */
INLINE int turn(Matrix local, Matrix frame, int i, int j) {
    double gap = local[i][i] - local[j][j], shear = 2 * local[i][j], sum = local[i][i] + local[j][j];
    if (gap >= 0 && fabs(shear) <= 2e-7 * (fabs(local[i][i]) + fabs(local[j][j]))) return 0;
    /* The cosine and sine of half the angle of (gap, shear), without trigonometry, which is slow. */
    double radius = sqrt(gap * gap + shear * shear), scale = 1 / sqrt(2 * radius * (radius + fabs(gap)));
    double c = scale * (gap >= 0 ? radius + gap : fabs(shear));
    double s = scale * (gap >= 0 ? shear : copysign(radius - gap, shear));
    FEW(k, 3) {
        double first = frame[i][k], second = frame[j][k];
        frame[i][k] = c * first + s * second, frame[j][k] = c * second - s * first;
    }
    int k = 3 - i - j;
    double first = local[i][k], second = local[j][k];
    local[i][k] = local[k][i] = c * first + s * second, local[j][k] = local[k][j] = c * second - s * first;
    local[i][i] = (sum + radius) / 2, local[j][j] = (sum - radius) / 2, local[i][j] = local[j][i] = 0;
    return 1;
}

/* Turn the axes from `fixed` on to the principal stresses, in falling order. */
INLINE void turn_to_principal(Matrix local, Matrix frame, long fixed) {
    if (fixed == 1) turn(local, frame, 1, 2);
    if (fixed == 0) EACH(sweep, 8) {
        int turned = turn(local, frame, 0, 1);
        turned |= turn(local, frame, 0, 2);
        if (!(turn(local, frame, 1, 2) | turned)) return;
    }
}

/* Each crack's strain. A crack is a spring up to its `reach`, and slips at its `strength`.
 * Their sum is found by Newton's method, which ends exactly, as each strain is straight in pieces. */
INLINE void open_cracks(Matrix local, double lame, double twice, const double *reach, const double *strength,
                          double *opening) {
    double total = 0, found = 0, slipping = 1 / twice, knee[3], spring[3];
    FEW(i, 3) knee[i] = twice * reach[i] + strength[i], spring[i] = reach[i] / knee[i];
    EACH(iteration, 8) {
        double slope = found = 0;
        FEW(i, 3) {
            double pull = local[i][i] - lame * total, give = pull > knee[i] ? slipping : pull > 0 ? spring[i] : 0;
            opening[i] = give * (pull > knee[i] ? pull - strength[i] : pull);
            found += opening[i], slope += give;
        }
        if (fabs(found - total) <= 1e-12 * found) break;
        total += (found - total) / (1 + lame * slope);
    }
}

/* The same for a point with one crack, which needs no frame. Gives 0 if a second crack might open. */
INLINE int open_one(const double *stress, const double *normal, double lame, double twice, double reach,
                    const double *strength, double sliding, double *opening, double *strain) {
    double traction[3], squares = 0;
    FEW(i, 3) traction[i] = stress[i] * normal[i];
    for (int k = 3; k < 6; k++)
        traction[ROW[k]] += stress[k] * normal[COLUMN[k]], traction[COLUMN[k]] += stress[k] * normal[ROW[k]];
    FEW(k, 6) squares += (k < 3 ? 1 : 2) * stress[k] * stress[k];
    double pull = dot(traction, normal), stiffness = lame + twice, knee = stiffness * reach + strength[0];
    *opening = pull > knee ? (pull - strength[0]) / stiffness : pull > 0 ? pull * reach / knee : 0;
    /* Mohr's circle in the plane of the crack */
    double centre = (stress[0] + stress[1] + stress[2] - pull) / 2;
    double radius_squared = (squares + pull * pull) / 2 - dot(traction, traction) - centre * centre;
    double room = (strength[1] < strength[2] ? strength[1] : strength[2]) + lame * *opening - centre;
    double slip[3], give = sliding / (1 + twice * sliding);
    FEW(i, 3) slip[i] = *opening / 2 * normal[i] + give * (traction[i] - pull * normal[i]);
    FEW(k, 6) strain[k] = slip[ROW[k]] * normal[COLUMN[k]] + slip[COLUMN[k]] * normal[ROW[k]];
    return room > 0 && room * room > radius_squared;
}

/* And for any point. `frame` comes as the old one. */
INLINE void open_all(const double *stress, long count, double lame, double twice, const double *reach,
                     const double *strength, const double *sliding, Matrix frame, double *opening, double *strain) {
    Matrix whole, half, local;
    FEW(k, 6) whole[ROW[k]][COLUMN[k]] = whole[COLUMN[k]][ROW[k]] = stress[k];
    FEW(i, 3) FEW(j, 3) half[i][j] = dot(frame[i], whole[j]);
    FEW(k, 6) local[ROW[k]][COLUMN[k]] = local[COLUMN[k]][ROW[k]] = dot(half[ROW[k]], frame[COLUMN[k]]);
    turn_to_principal(local, frame, count);
    open_cracks(local, lame, twice, reach, strength, opening);
    FEW(k, 6) {
        int i = ROW[k], j = COLUMN[k];
        double give = sliding[i] + sliding[j];
        local[i][j] = local[j][i] = k < 3 ? opening[i] : local[i][j] * give / (1 + twice * give);
    }
    FEW(i, 3) FEW(j, 3) half[i][j] = local[i][0] * frame[0][j] + local[i][1] * frame[1][j] + local[i][2] * frame[2][j];
    FEW(k, 6) strain[k] = 0;
    FEW(k, 6) FEW(i, 3) strain[k] += frame[i][ROW[k]] * half[i][COLUMN[k]];
}

/* Fill the last six arrays, for this `total` strain.
 *
 * With all cracks shut, the stress would be `base` plus Hooke's law. Below its `limit`, a point stays whole.
 * The first `count` normals of a frame are fixed, and the others follow the principal stresses. `sliding` is
 * each crack's compliance in shear. `tried` marks the points whose openings and strains may not be zero,
 * and only those change if it is the same strain `again`: if their strengths are not those last `used`. */
void return_map(long points, long again, const double *total, const double *base, const double *bulk, const double *shear,
                const double *limit, const long *count, const double *old_frames, const double *reach,
                const double *strength, const double *sliding, int *restrict tried, double *restrict used,
                double *restrict frames, double *restrict openings, double *restrict strains, double *restrict stresses) {
    EACH(p, points) if (!again || (tried[p] && memcmp(used + 3 * p, strength + 3 * p, 24))) {
        const double *own = total + 6 * p;
        double twice = 2 * shear[p], lame = bulk[p] - twice / 3, stress[6];
        double swelling = lame * (own[0] + own[1] + own[2]);
        FEW(k, 6) stresses[6 * p + k] = stress[k] = base[6 * p + k] + twice * own[k] + (k < 3 ? swelling : 0);
        if (count[p] == 0 && is_below(stress, limit[p])) {
            if (tried[p]) memset(openings + 3 * p, 0, 24), memset(strains + 6 * p, 0, 48), tried[p] = 0;
            continue;
        }
        double opening[3] = {0}, strain[6];
        const double *old = old_frames + 9 * p, *strong = strength + 3 * p;
        if (count[p] != 1 || !open_one(stress, old, lame, twice, reach[3 * p], strong, sliding[3 * p], opening, strain)) {
            Matrix frame;
            memcpy(frame, old, sizeof frame);
            open_all(stress, count[p], lame, twice, reach + 3 * p, strong, sliding + 3 * p, frame, opening, strain);
            memcpy(frames + 9 * p, frame, sizeof frame);
        }
        swelling = lame * (opening[0] + opening[1] + opening[2]);
        FEW(k, 6) strains[6 * p + k] = strain[k];
        FEW(k, 6) stresses[6 * p + k] = stress[k] - twice * strain[k] - (k < 3 ? swelling : 0);
        FEW(i, 3) openings[3 * p + i] = opening[i];
        memcpy(used + 3 * p, strong, 24);
        tried[p] = 1;
    }
}

/* The rest are for a list of cracks, each at one of `points` and with one of `normals`.
 *
 * The axis of a hexahedron that crosses each most steeply, and the cell's length across it. */
void steepest(long cracks, const long *points, const double *normals, const double *inverses, long *axes,
              double *lengths) {
    EACH(c, cracks) {
        double most = 0;
        FEW(a, 3) {
            double slope = fabs(dot(inverses + 9 * points[c] + 3 * a, normals + 3 * c));
            if (slope > most) most = slope, axes[c] = a;
        }
        lengths[c] = 1 / most;
    }
}

/* The mean strain across each. For an axis and a point of a cell of `size`, `others` lists `line` points. */
void line_means(long cracks, const long *points, const double *normals, const long *axes, long size, long line,
                const long *others, const double *weights, const double *strains, double *means) {
    EACH(c, cracks) {
        long point = points[c] % size, first = (axes[c] * size + point) * line;
        double mean[6] = {0}, sum = 0;
        EACH(n, line) FEW(k, 6) mean[k] += weights[first + n] * strains[6 * (points[c] - point + others[first + n]) + k];
        FEW(k, 6) sum += (k < 3 ? 1 : 2) * mean[k] * normals[3 * c + ROW[k]] * normals[3 * c + COLUMN[k]];
        means[c] = sum;
    }
}

/* Sums over three layers of bars: of the first three of their four values by the cosine squared, and of the last
 * by the cosine. `layers` is [point][3][7], with the direction first. `sums` is [4][cracks]. */
void crossing(long cracks, const long *points, const double *normals, const double *layers, double *sums) {
    EACH(c, cracks) {
        double sum[4] = {0};
        FEW(a, 3) {
            const double *layer = layers + 7 * (3 * points[c] + a);
            double cosine = fabs(dot(layer, normals + 3 * c));
            FEW(k, 4) sum[k] += layer[3 + k] * (k < 3 ? cosine * cosine : cosine);
        }
        FEW(k, 4) sums[k * cracks + c] = sum[k];
    }
}
