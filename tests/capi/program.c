/* Uses the installed header and library as a C program would. */
#include <complex.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rscl.h>

#include "check.h"

static void divides(void) {
    float s[] = {2, 7, 4};
    double d[] = {0x1p-1070};
    float complex c[] = {2 + 4 * I}, ca = 1 + I;
    double complex z[] = {0x1p1023}, za = 0x1p1023 * (1 + I);

    CHECK(rscl_srscl(2, 2, s, 2) == RSCL_OK && s[0] == 1 && s[1] == 7 && s[2] == 2);
    CHECK(rscl_drscl(1, 0x1p-1074, d, 1) == RSCL_OK && d[0] == 16);
    CHECK(rscl_drscl(1, INFINITY, d, 1) == RSCL_OK && d[0] == 0);
    CHECK(rscl_crscl(1, &ca, c, 1) == RSCL_OK && c[0] == 3 + I);
    CHECK(rscl_csrscl(1, 0.5f, c, 1) == RSCL_OK && c[0] == 6 + 2 * I);
    CHECK(rscl_zrscl(1, &za, z, 1) == RSCL_OK && z[0] == 0.5 - 0.5 * I);
    CHECK(rscl_zdrscl(1, 0.25, z, 1) == RSCL_OK && z[0] == 2 - 2 * I);

    /* On the heap and exactly as long as it must be, for valgrind. The divisor is an element. */
    for (size_t n = 1; n < 80; n++) {
        double complex *x = malloc(n * sizeof *x);
        for (size_t i = 0; i < n; i++) x[i] = 2 + 2 * I;
        CHECK(rscl_zrscl(n, x, x, 1) == RSCL_OK && x[0] == 1 && x[n - 1] == 1);
        free(x);
    }
}

static void divides_to_nearest(void) {
    float s[] = {91, 5, 14};
    double d[] = {49};
    float complex c[] = {91 + 7 * I}, ca = 13 + I;
    double complex za = 0.1 + 0.7 * I, z[] = {za};

    CHECK(rscl_srscl_nearest(2, 7, s, 2) == RSCL_OK && s[0] == 13 && s[1] == 5 && s[2] == 2);
    CHECK(rscl_drscl_nearest(1, 49, d, 1) == RSCL_OK && d[0] == 1);
    CHECK(rscl_csrscl_nearest(1, 7, c, 1) == RSCL_OK && c[0] == ca);
    CHECK(rscl_crscl_nearest(1, &ca, c, 1) == RSCL_OK && c[0] == 1);
    CHECK(rscl_zrscl_nearest(1, &za, z, 1) == RSCL_OK && z[0] == 1);
    CHECK(rscl_zdrscl_nearest(1, 49, z, 1) == RSCL_OK && z[0] == 1.0 / 49);
    CHECK(rscl_drscl_nearest(1, 49, d, 0) == RSCL_ZERO_STRIDE && d[0] == 1);
}

static void divides_into_another_vector(void) {
    float s[] = {2, 9, 4, 9};
    double d[] = {49, 98}, e[2];
    float complex c[] = {2 + 4 * I, 0}, ca = 1 + I;
    double complex z[] = {0x1p1023, 0}, za = 0x1p1023 * (1 + I);

    /* Vectors may interleave, and the target may be the source. */
    CHECK(rscl_srscl_into(2, 2, s, 2, s + 1, 2) == RSCL_OK && s[0] == 2 && s[1] == 1 && s[3] == 2);
    CHECK(rscl_srscl_nearest_into(2, 2, s, 2, s, 2) == RSCL_OK && s[0] == 1 && s[2] == 2);
    CHECK(rscl_drscl_into(2, 0.5, d, 1, e, 1) == RSCL_OK && d[1] == 98 && e[1] == 196);
    CHECK(rscl_drscl_nearest_into(2, 49, d, 1, e, 1) == RSCL_OK && e[0] == 1 && e[1] == 2);
    CHECK(rscl_crscl_into(1, &ca, c, 1, c + 1, 1) == RSCL_OK && c[1] == 3 + I);
    CHECK(rscl_csrscl_nearest_into(1, 2, c, 1, c + 1, 1) == RSCL_OK && c[1] == 1 + 2 * I);
    CHECK(rscl_zrscl_nearest_into(1, &za, z, 1, z + 1, 1) == RSCL_OK && z[1] == 0.5 - 0.5 * I);
    CHECK(rscl_zdrscl_into(1, 0x1p1023, z, 1, z + 1, 1) == RSCL_OK && z[1] == 1);
    CHECK(rscl_srscl_into(3, 2, s, 1, s + 1, 1) == RSCL_OVERLAP && s[1] == 1 && s[3] == 2);
    CHECK(rscl_drscl_into(2, 2, NULL, 1, e, 1) == RSCL_NULL_POINTER && e[0] == 1);
}

static void divides_element_by_element(void) {
    float s[] = {91, 7, 49, 49};
    double d[] = {49, 1}, divisors[] = {49, 0}, e[2];
    float complex c[] = {2 + 4 * I}, ca[] = {1 + I};
    double complex z[300], za[100];

    CHECK(rscl_srscl_each(2, s + 1, 2, s, 2) == RSCL_OK && s[0] == 13 && s[1] == 7 && s[2] == 1);
    CHECK(rscl_drscl_each_into(2, divisors, 1, d, 1, e, 1) == RSCL_OK && e[0] == 1 && isinf(e[1]));
    CHECK(rscl_crscl_each(1, ca, 1, c, 1) == RSCL_OK && c[0] == 3 + I);
    CHECK(rscl_csrscl_each_into(1, s + 2, 1, c, 1, ca, 1) == RSCL_OK && ca[0] == 3 + I);
    for (int k = 0; k < 100; k++) z[3 * k] = za[k] = 0.1 * k + 0.7 * I;
    CHECK(rscl_zrscl_each_into(100, za, 1, z, 3, z + 1, 3) == RSCL_OK);
    for (int k = 0; k < 100; k++) CHECK(z[3 * k] == za[k] && z[3 * k + 1] == 1);
    CHECK(rscl_zdrscl_each(1, d, 1, z + 1, 1) == RSCL_OK && z[1] == 1.0 / 49);
    CHECK(rscl_drscl_each(2, d, 1, d, 1) == RSCL_OVERLAP && d[0] == 49);
    CHECK(rscl_drscl_each(2, divisors, 0, d, 1) == RSCL_ZERO_STRIDE && d[0] == 49);
}

static void normalizes(void) {
    float s[] = {0x1p100f, 9, 0}, single;
    double d[] = {0, -0x1p-1074}, norm;
    float complex c[] = {4 * I};
    double complex z[] = {1 + I, 1 - I};

    CHECK(rscl_snormalize(2, s, 2, &single) == RSCL_OK && single == 0x1p100f && s[0] == 1 && s[1] == 9);
    CHECK(rscl_dnormalize(2, d, 1, &norm) == RSCL_OK && norm == 0x1p-1074 && d[1] == -1);
    CHECK(rscl_cnormalize(1, c, 1, NULL) == RSCL_OK && c[0] == I);
    CHECK(rscl_znormalize(2, z, 1, &norm) == RSCL_OK && norm == 2 && z[1] == 0.5 - 0.5 * I);
    CHECK(rscl_dnormalize(0, NULL, 1, &norm) == RSCL_OK && norm == 0);

    float rows[] = {3e20f, 0, 0, 0, 0, 4e-25f}, norms[3];
    double complex columns[] = {3, 49, 4 * I, 0};
    CHECK(rscl_snormalize_rows(3, 2, rows, norms) == RSCL_OK && rows[0] == 1 && rows[2] == 0 && rows[5] == 1);
    CHECK(norms[0] == 3e20f && norms[1] == 0 && norms[2] == 4e-25f);
    CHECK(rscl_znormalize_columns(2, 2, columns, NULL) == RSCL_OK && columns[1] == 1 && columns[2] == 0.8 * I);
    CHECK(rscl_snormalize_rows(3, 0, NULL, norms) == RSCL_OK && norms[0] == 0);
    CHECK(rscl_snormalize_rows(SIZE_MAX / 2, 3, rows, NULL) == RSCL_OVERFLOW);
    CHECK(rscl_dnormalize(2, d, 1, d) == RSCL_OVERLAP && d[0] == 0);

    const double sides[] = {3, 0, 4, 49};
    double y[4] = {9, 9, 9, 9}, both[2];
    CHECK(rscl_dnorm(2, sides, 2, &norm) == RSCL_OK && norm == 5);
    CHECK(rscl_snorm(3, (const float[]){0x3p100f, 0, 0x4p100f}, 1, &single) == RSCL_OK && single == 0x5p100f);
    CHECK(rscl_cnorm(1, (const float complex[]){3 - 4 * I}, 1, &single) == RSCL_OK && single == 5);
    CHECK(rscl_znorm(0, NULL, 1, &norm) == RSCL_OK && norm == 0);
    CHECK(rscl_dnorm(2, sides, 1, NULL) == RSCL_NULL_POINTER && rscl_dnorm(2, y, 1, y + 1) == RSCL_OVERLAP);
    CHECK(rscl_dnormalize_into(2, sides, 2, y, 3, y + 3) == RSCL_OVERLAP && y[0] == 9);
    CHECK(rscl_dnormalize_into(2, sides, 2, y, 3, &norm) == RSCL_OK && norm == 5 && y[1] == 9 && y[3] == 0.8);
    CHECK(rscl_dnormalize_columns_into(2, 2, sides, y, both) == RSCL_OK && y[0] == 0.6 && y[3] == 1 && both[1] == 49);
    CHECK(rscl_dnormalize_rows_into(2, 1, sides, y, NULL) == RSCL_OK && y[0] == 1 && y[1] == 0);
    CHECK(rscl_dnormalize_rows_into(1, 2, y, y + 1, NULL) == RSCL_OVERLAP && y[1] == 0);
}

/* Linking rscl leaves the program its own arithmetic. */
static void keeps_the_c_library(void) {
    volatile double complex a = 0x1p1023 * (1 + I);
    volatile double negative = -1;
    CHECK(a / a == 1);
    errno = 0;
    CHECK(isnan(sqrt(negative)) && errno == EDOM);
}

static void factors(void) {
    size_t pivots[2], zero = 9;
    float s[] = {1, 2, 3, 4};
    double d[] = {1, 2, 99, 2, 4};
    float complex c[] = {0x1p75f + I, 0x1p75f, 0x1p75f, 0x1p75f};
    double complex z[] = {0x1p1023 * (1 + I), 0x1p1023, 0x1p1023, 0};

    CHECK(rscl_sgetf2(2, 2, s, 2, pivots, NULL) == RSCL_OK && pivots[0] == 1 && s[1] == 0.5f && s[3] == 1);
    CHECK(rscl_dgetf2(2, 2, d, 3, pivots, &zero) == RSCL_ZERO_PIVOT && zero == 1 && d[2] == 99);
    CHECK(rscl_cgetf2(2, 2, c, 2, pivots, NULL) == RSCL_OK && c[3] == I);
    CHECK(rscl_zgetf2(2, 2, z, 2, pivots, NULL) == RSCL_OK && z[1] == 0.5 - 0.5 * I);
}

static void reflects(void) {
    float s[] = {0, 2, 9};
    double d[] = {3, 4, 9};
    float complex c[] = {2 * I, 9};
    double complex z[] = {0, 2 * I, 9};

    CHECK(rscl_slarfg(2, s, s + 1, 1, s + 2) == RSCL_OK && s[0] == -2 && s[1] == 1 && s[2] == 1);
    CHECK(rscl_dlarfg(2, d, d + 1, 1, d + 2) == RSCL_OK && d[0] == -5 && d[1] == 0.5 && d[2] == 1.6);
    CHECK(rscl_clarfg(1, c, NULL, 1, c + 1) == RSCL_OK && c[0] == -2 && c[1] == 1 + I);
    CHECK(rscl_zlarfg(2, z, z + 1, 1, z + 2) == RSCL_OK && z[0] == -2 && z[1] == I && z[2] == 1);
    CHECK(rscl_dlarfg(0, NULL, NULL, 1, d + 2) == RSCL_OK && d[2] == 0);
}

static void refuses(void) {
    double x[] = {1, 2, 3, 4}, before[] = {1, 2, 3, 4};
    size_t pivots[2];

    CHECK(rscl_drscl(0, 2, NULL, 1) == RSCL_OK);
    CHECK(rscl_drscl(2, 2, NULL, 1) == RSCL_NULL_POINTER);
    CHECK(rscl_zrscl(1, NULL, (double complex *)x, 1) == RSCL_NULL_POINTER);
    CHECK(rscl_drscl(2, 2, (double *)((uintptr_t)x + 1), 1) == RSCL_MISALIGNED);
    CHECK(rscl_drscl(2, 2, x, 0) == RSCL_ZERO_STRIDE);
    CHECK(rscl_drscl(2, 2, x, (size_t)-1) == RSCL_OVERFLOW);
    CHECK(rscl_drscl((size_t)-1, 2, x, 1) == RSCL_OVERFLOW);
    CHECK(rscl_dgetf2(2, 2, x, 1, pivots, NULL) == RSCL_LEADING_DIMENSION);
    CHECK(rscl_dgetf2(2, 2, x, 2, NULL, NULL) == RSCL_NULL_POINTER);
    CHECK(rscl_dgetf2(2, 3, x, SIZE_MAX, pivots, NULL) == RSCL_OVERFLOW);
    CHECK(rscl_dlarfg(2, x, x + 1, 1, NULL) == RSCL_NULL_POINTER);
    CHECK(rscl_dlarfg(3, x + 2, x, 2, x + 1) == RSCL_OVERLAP && rscl_dlarfg(3, x + 1, x, 2, x) == RSCL_OVERLAP);
    CHECK(rscl_dlarfg(2, x, x + 1, 1, x) == RSCL_OVERLAP);
    CHECK(rscl_dgetf2(2, 2, x, 2, (size_t *)(x + 2), NULL) == RSCL_OVERLAP);
    CHECK(rscl_dgetf2(2, 2, x, 2, pivots, (size_t *)(x + 3)) == RSCL_OVERLAP);
    CHECK(rscl_dgetf2(2, 2, x, 2, pivots, pivots + 1) == RSCL_OVERLAP);
    struct { double first[2]; size_t pivots[2]; double second[2]; } gapped = {{1, 2}, {9, 9}, {3, 4}};
    CHECK(rscl_dgetf2(2, 2, gapped.first, 4, gapped.pivots, NULL) == RSCL_OK && gapped.pivots[0] == 1);
    CHECK(memcmp(x, before, sizeof x) == 0);
    CHECK(strstr(rscl_status_message(RSCL_ZERO_STRIDE), "stride"));
}

#ifdef LAPACK_SYMBOLS
void dgetf2_(const int *m, const int *n, double *a, const int *lda, int *ipiv, int *info);

/* This program has no XERBLA. */
static void reports_without_lapack(void) {
    int one = 1, negative = -1, info = 0;
    dgetf2_(&one, &negative, NULL, &one, NULL, &info);
    CHECK(info == -2);
}
#endif

static void normalizes_ragged_rows(void) {
    const int32_t offsets[] = {1, 3, 3, 4}, backwards[] = {0, 2, 1}, negative[] = {-1, 2};
    int64_t wide[] = {0, 1, 2};
    float x[] = {7, 3e30f, 4e30f, -49, 7}, norms[3] = {9, 9, 9};
    double complex z[] = {3 + 4 * I, 0}, y[2];
    double moduli[2];
    CHECK(rscl_snormalize_ragged32(2, backwards, 5, x, norms) == RSCL_BAD_OFFSET);
    CHECK(rscl_snormalize_ragged32(1, negative, 5, x, norms) == RSCL_BAD_OFFSET);
    CHECK(rscl_snormalize_ragged32(3, offsets, 3, x, norms) == RSCL_BAD_OFFSET);
    CHECK(rscl_snormalize_ragged32(3, offsets, 5, x, x + 2) == RSCL_OVERLAP);
    CHECK(rscl_dnormalize_ragged64(2, wide, 2, (void *)wide, NULL) == RSCL_OVERLAP);
    CHECK(rscl_snorm_ragged32(3, offsets, 5, x, NULL) == RSCL_NULL_POINTER && x[3] == -49 && norms[0] == 9);
    CHECK(rscl_snormalize_ragged32(0, NULL, 0, NULL, NULL) == RSCL_OK);
    CHECK(rscl_snormalize_ragged32(3, offsets, 5, x, norms) == RSCL_OK && norms[1] == 0 && norms[2] == 49);
    CHECK(x[0] == 7 && fabsf(x[1] - 0.6f) < 1e-7f && x[3] == -1 && x[4] == 7);
    CHECK(rscl_znorm_ragged64(2, wide, 2, z, moduli) == RSCL_OK && moduli[0] == 5 && moduli[1] == 0);
    CHECK(rscl_znormalize_ragged64_into(2, wide, 2, z, y, NULL) == RSCL_OK && y[0] == 0.6 + 0.8 * I && y[1] == 0);
    /* The manual's recipe for phases and moduli. */
    CHECK(rscl_znormalize_rows(2, 1, z, moduli) == RSCL_OK && z[0] == y[0] && z[1] == 0 && moduli[0] == 5);
}

int main(void) {
    normalizes_ragged_rows();
    divides();
    divides_to_nearest();
    divides_into_another_vector();
    divides_element_by_element();
    normalizes();
    keeps_the_c_library();
    factors();
    reflects();
    refuses();
#ifdef LAPACK_SYMBOLS
    reports_without_lapack();
#endif
    puts("C program: ok");
    return 0;
}
