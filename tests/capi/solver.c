/* A user of LAPACK, whose integers are INT. It is built as a program, or with PLUGIN as a library. */
#include <complex.h>
#include <math.h>

#include "check.h"

void dgetrf_(const INT *m, const INT *n, double *a, const INT *lda, INT *ipiv, INT *info);
void zgetrf_(const INT *m, const INT *n, double complex *a, const INT *lda, INT *ipiv, INT *info);
void drscl_(const INT *n, const double *a, double *x, const INT *incx);
#ifndef NO_LAPACK
void dgetrs_(const char *trans, const INT *n, const INT *nrhs, const double *a, const INT *lda, const INT *ipiv,
             double *b, const INT *ldb, INT *info, size_t trans_len);
#endif

/* Solves a system of order n whose solution is all ones, and checks that it is rscl that factors. */
void solve(int order) {
    const INT n = order, one = 1, two = 2;
    double *a = malloc(sizeof *a * n * n), *b = calloc(n, sizeof *b);
    INT *ipiv = malloc(sizeof *ipiv * (n + 1)), info[] = {-9, -9};
    for (INT k = 0; k < n * n; k++) b[k % n] += a[k] = drand48() - 0.5 + (k % n + k / n == n - 1 ? n : 0);
    ipiv[n] = -9;
    dgetrf_(&n, &n, a, &n, ipiv, info);
    CHECK(info[0] == 0 && info[1] == -9 && ipiv[0] == n && ipiv[n] == -9);
#ifndef NO_LAPACK
    dgetrs_("N", &n, &one, a, &n, ipiv, b, &n, info, 1);
    for (INT k = 0; k < n; k++) CHECK(fabs(b[k] - 1) < 1e-12);
#endif

    double complex column[] = {1e308 * (1 + I), 1e308};
    zgetrf_(&two, &one, column, &two, ipiv, info);
    CHECK(info[0] == 0 && ipiv[0] == 1 && column[1] == 0.5 - 0.5 * I);
    drscl_(&one, &(double){INFINITY}, b, &one);
    CHECK(b[0] == 0);
    free(a), free(b), free(ipiv);
}

#ifdef PLUGIN
static int own_report;

void xerbla_(const char *name, const INT *position, size_t len) {
    (void)name, (void)len;
    own_report = *position;
}

/* Bad arguments reach this library's XERBLA, and no other's. */
void misuse(void) {
    INT one = 1, two = 2, ipiv[2], info;
    dgetrf_(&two, &two, NULL, &one, ipiv, &info);
    CHECK(info == -4 && own_report == 4);
    drscl_(&two, &(double){2}, NULL, &one);
    CHECK(own_report == 3);
}
#else
int main(void) {
    solve(500);
    solve(500);
    return 0;
}
#endif
