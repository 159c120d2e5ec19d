/* What the manual promises under flush-to-zero and denormals-are-zero. The expected values are
 * computed in long double, whose instructions those modes do not affect. */
#include <complex.h>
#include <float.h>
#include <math.h>
#include <pmmintrin.h>
#include <string.h>

#include <rscl.h>

#include "check.h"

/* Zero, or a normal number. Half of the exponents are at the ends of the range. */
static double part(int max_exponent) {
    int exponent = (int)(lrand48() % (2 * max_exponent)) + 1 - max_exponent, end = (int)(lrand48() % 4);
    if (lrand48() % 2) exponent = exponent > 0 ? max_exponent - end : 1 - max_exponent + end;
    return lrand48() % 8 ? ldexp(1 + 0.99 * drand48(), exponent) * (lrand48() % 2 ? 1 : -1) : 0;
}

/* Whether y is within 3.3u of x / a, beyond twice the least normal number in each part. */
static int keeps_the_bound(long double complex x, long double complex a, long double complex y, int is_single) {
    long double u = is_single ? 0x1p-24 : 0x1p-53, least = is_single ? FLT_MIN : DBL_MIN;
    long double complex q = x * conjl(a) / (creall(a) * creall(a) + cimagl(a) * cimagl(a));
    if (cabsl(q) > (is_single ? FLT_MAX : DBL_MAX) * (1 - 8 * u)) return 1;
    long double re = fabsl(creall(y - q)), im = fabsl(cimagl(y - q));
    return isfinite(re + im) && hypotl(fmaxl(re - 2 * least, 0), fmaxl(im - 2 * least, 0)) <= 3.3 * u * cabsl(q);
}

/* Every correctly rounded function, on numbers around the least normal one. */
static void round_correctly(double results[static 11][4]) {
    static const double x[] = {3e-308, -1e-310, 5e-324, 2e-308}, a[] = {3, 1e-310, 7, 1e-300};
    static const int32_t offsets[] = {0, 1, 4};
    const double complex *z = (const void *)x, *w = (const void *)a;
    double(*y)[4] = results;
    CHECK(!rscl_drscl_nearest_into(4, 3, x, 1, *y++, 1) && !rscl_zrscl_nearest_into(2, w, z, 1, (void *)*y++, 1));
    CHECK(!rscl_drscl_each_into(4, a, 1, x, 1, *y++, 1) && !rscl_dnorm(4, x, 1, *y++));
    CHECK(!rscl_dnormalize_into(4, x, 1, *y++, 1, NULL) && !rscl_dnorm_ragged32(2, offsets, 4, x, *y++));
    CHECK(!rscl_dnormalize_rows_into(2, 2, x, *y++, NULL) && !rscl_dnormalize_columns_into(2, 2, x, *y++, NULL));
    for (int k = 0; k < 3; k++) memcpy(y[k], x, sizeof x);
    CHECK(!rscl_drscl_nearest(4, 1e-310, y[0], 1) && !rscl_dnormalize(4, y[1], 1, NULL) && !rscl_drscl_each(4, a, 1, y[2], 1));
}

int main(void) {
    double expected[11][4] = {0}, found[11][4] = {0};
    const unsigned usual = _mm_getcsr(), flags = 0x3f;
    round_correctly(expected);
    CHECK(expected[0][1] == -1e-310 / 3);
    for (unsigned mode = 0x2000; mode <= 0xe000; mode += 0x2000) {
        _mm_setcsr(usual | mode | 0x40);
        round_correctly(found);
        CHECK((_mm_getcsr() | flags) == (usual | mode | 0x40 | flags) && memcmp(found, expected, sizeof found) == 0);
    }
    _mm_setcsr(usual);

    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
    volatile double least = DBL_MIN;
    CHECK(least / 2 == 0);

    for (int sample = 0; sample < 300000; sample++) {
        double complex x = CMPLX(part(1023), part(1023)), a = CMPLX(part(1023), part(1023)), y = x;
        float complex xs = CMPLXF(part(127), part(127)), as = CMPLXF(part(127), part(127)), ys = xs;
        CHECK(rscl_zrscl(1, &a, &y, 1) == RSCL_OK && (a == 0 || keeps_the_bound(x, a, y, 0)));
        CHECK(rscl_crscl(1, &as, &ys, 1) == RSCL_OK && (as == 0 || keeps_the_bound(xs, as, ys, 1)));
    }

    double d[] = {1e-310, 1e-300, 1e-310};
    float s[] = {1e-40f, 1e-30f, 1e-40f};
    size_t pivot;
    CHECK(rscl_drscl(1, 1e-300, d, 1) == RSCL_OK && d[0] == 0);
    CHECK(rscl_srscl(1, 1e-30f, s, 1) == RSCL_OK && s[0] == 0);
    CHECK(rscl_drscl(1, 1e-310, d + 1, 1) == RSCL_OK && d[1] == INFINITY);
    CHECK(rscl_srscl(1, 1e-40f, s + 1, 1) == RSCL_OK && s[1] == INFINITY);
    CHECK(rscl_dgetf2(1, 1, d + 2, 1, &pivot, NULL) == RSCL_ZERO_PIVOT);
    CHECK(rscl_sgetf2(1, 1, s + 2, 1, &pivot, NULL) == RSCL_ZERO_PIVOT);
    puts("flush-to-zero: ok");
    return 0;
}
