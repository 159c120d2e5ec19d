/* Calls LAPACK's names in a process that has no BLAS, then one whose routines do nothing (argv[2]), and
 * then a working one (argv[1]). Both are opened privately. */
#define _GNU_SOURCE
#include <complex.h>
#include <dlfcn.h>
#include <fenv.h>
#include <math.h>
#include <string.h>

#include "check.h"

typedef double complex zomplex;
void drscl_(const int *n, const void *a, void *x, const int *incx);
void dlarfg_(const int *n, void *alpha, void *x, const int *incx, void *tau);
void dgetrf_(const int *m, const int *n, void *a, const int *lda, int *ipiv, int *info);
void dgetrf2_(const int *m, const int *n, void *a, const int *lda, int *ipiv, int *info);
void zgetrf_(const int *m, const int *n, zomplex *a, const int *lda, int *ipiv, int *info);

static const int one = 1, two = 2;

static void repairs_lu(void) {
    int ipiv[99], info;
    zomplex column[] = {1e308 * (1 + I), 1e308};
    zgetrf_(&two, &one, column, &two, ipiv, &info);
    CHECK(info == 0 && column[1] == 0.5 - 0.5 * I);

    for (int k = 0; k < 32 * 32; k++) {
        zomplex p = 1 + k / 32 + (1 + k % 32) * I, a[] = {p, p, 1, 1};
        zgetrf_(&two, &two, a, &two, ipiv, &info);
        CHECK(info == 2);
    }
    /* The largest order at which the manual promises that equal rows are singular. */
    const int n = 99;
    static zomplex a[99 * 99];
    for (int k = 0; k < n * n; k++) a[k] = k % n == 50 ? a[k - 47] : drand48() + drand48() * I;
    zgetrf_(&n, &n, a, &n, ipiv, &info);
    CHECK(info == n);
}

/* Checks P A = L U, and that a zero column gives its INFO, at sizes that recurse. */
static void factors(int m, int n, int zero_column) {
    const int lda = m + 3, steps = m < n ? m : n;
    double *a = malloc(sizeof *a * lda * n), *lu = malloc(sizeof *a * lda * n);
    int *ipiv = malloc(sizeof *ipiv * steps), info;
    for (int k = 0; k < lda * n; k++) a[k] = lu[k] = k / lda + 1 == zero_column ? 0 : drand48() - 0.5;
    (m < n ? dgetrf2_ : dgetrf_)(&m, &n, lu, &lda, ipiv, &info);
    CHECK(info == zero_column);
    for (int j = 0; j < n; j++) {
        double *column = a + j * lda;
        for (int k = 0; k < steps; k++) {
            double swapped = column[k];
            column[k] = column[ipiv[k] - 1];
            column[ipiv[k] - 1] = swapped;
        }
        for (int i = 0; i < m; i++) {
            long double product = 0, size = 0;
            for (int k = 0; k <= i && k <= j; k++) {
                long double term = (k == i ? 1.0L : lu[i + k * lda]) * lu[k + j * lda];
                product += term;
                size += fabsl(term);
            }
            CHECK(fabsl(product - column[i]) <= steps * 0x1p-53 * size);
        }
        CHECK(memcmp(column + m, lu + j * lda + m, 3 * sizeof *a) == 0);
    }
    free(a), free(lu), free(ipiv);
}

static void survives_traps(void) {
    int ipiv[2], info;
    double a = 1e-310, x[] = {1e-300}, v[] = {1e308, 1e308}, tau;
    zomplex column[] = {1e308 * (1 + I), 1.7e308 * (1 + I)};
    feenableexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO);
    drscl_(&one, &a, x, &one);
    dlarfg_(&two, v, v + 1, &one, &tau);
    zgetrf_(&two, &one, column, &two, ipiv, &info);
    fedisableexcept(FE_ALL_EXCEPT);
    CHECK(fabs(x[0] - 1e10) < 1 && fabs(tau - 1.7071) < 1e-4 && ipiv[0] == 2);
}

static void computes_misaligned_doubles(void) {
    double storage[8], data[] = {3, 4, 8, 2, 6, 9}, after[6];
    char *at = (char *)storage + 4;
    int ipiv[2], info, three = 3;

    memcpy(at, data, sizeof data);
    drscl_(&two, at + 24, at + 8, &three);
    memcpy(after, at, sizeof after);
    CHECK(memcmp(after, (double[]){3, 2, 8, 2, 3, 9}, sizeof after) == 0);

    memcpy(at, data, sizeof data);
    dlarfg_(&two, at, at + 8, &one, at + 16);
    memcpy(after, at, sizeof after);
    CHECK(memcmp(after, (double[]){-5, 0.5, 1.6, 2, 6, 9}, sizeof after) == 0);

    memcpy(at, data, sizeof data);
    dgetrf_(&two, &two, at, &three, ipiv, &info);
    memcpy(after, at, sizeof after);
    CHECK(info == 0 && memcmp(after, (double[]){4, 0.75, 8, 6, -2.5, 9}, sizeof after) == 0);
}

int main(int argc, char **argv) {
    CHECK(argc == 3 && !dlsym(RTLD_DEFAULT, "dgemm_"));
    factors(110, 110, 0);
    CHECK(dlopen(argv[2], RTLD_NOW | RTLD_LOCAL));
    factors(110, 110, 0);

    void *host = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
    CHECK(host);
    const int *gemm_calls = dlsym(host, "gemm_calls"), *reported = dlsym(host, "reported");
    factors(110, 110, 0);
    CHECK(*gemm_calls > 1);
    factors(150, 70, 69);
    factors(70, 150, 5);
    /* Tall and wide matrices go to the host too. */
    const int square_calls = *gemm_calls;
    factors(3000, 20, 7);
    CHECK(*gemm_calls > square_calls);
    factors(5000, 3, 0);
    factors(20, 3000, 7);
    factors(1, 5000, 0);
    factors(300, 300, 0);

    /* This program would not have reached the XERBLA of a library that it opened privately. */
    int info, ipiv[2];
    dgetrf_(&two, &two, NULL, &one, ipiv, &info);
    CHECK(info == -4 && *reported == 0);

    /* A host that the program is done with is unloaded, and then no longer called. */
    CHECK(dlclose(host) == 0 && !dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD));
    factors(110, 110, 0);

    /* Unlike LAPACK's real routines, rscl's take a NaN for the pivot. */
    dgetrf_(&two, &one, (double[]){0, NAN}, &two, ipiv, &info);
    CHECK(info == 0 && ipiv[0] == 2);

    repairs_lu();
    survives_traps();
    computes_misaligned_doubles();
    puts("drop-in: ok");
    return 0;
}
