/* What a program could do without rscl. It links partial_lapack.c, and its integers are INT. It is
 * built as a program, or with PLUGIN as a library. */
#include "check.h"

extern int complaints;
void dgetrf_(const INT *m, const INT *n, double *a, const INT *lda, INT *ipiv, INT *info);

/* These stand for a BLAS that hangs in a forked child, and for an XERBLA that ends the process. */
void dgemm_(void) { abort(); }
void dtrsm_(void) { abort(); }
void dlaswp_(void) { abort(); }
void xerbla_(void) { abort(); }

void *directly(void *unused) {
    const INT zero = 0, two = 2;
    INT ipiv[] = {-9, -9, -9}, info[] = {-9, -9};
    double a[] = {1, 2, 3, 4};
    dgetrf_(&two, &two, a, &two, ipiv, info);
    CHECK(a[1] == 0.5 && ipiv[0] == 2 && ipiv[1] == 2 && ipiv[2] == -9 && info[0] == 0 && info[1] == -9);
    CHECK(complaints == 0);
    /* SciPy inverts an empty matrix so. */
    dgetrf_(&zero, &zero, a, &zero, ipiv, info);
    CHECK(complaints == 1 && info[0] == -4 && info[1] == -9);
    return unused;
}

#ifndef PLUGIN
int main(void) { return directly(NULL) != NULL; }
#endif
