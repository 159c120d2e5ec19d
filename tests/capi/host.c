/* A host: a DGEMM that counts its calls to the real BLAS, and an XERBLA that returns. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

int gemm_calls, reported;

typedef void gemm(char *, char *, int *, int *, int *, double *, double *, int *, double *, int *,
                  double *, double *, int *, size_t, size_t);

void dgemm_(char *ta, char *tb, int *m, int *n, int *k, double *alpha, double *a, int *lda, double *b,
            int *ldb, double *beta, double *c, int *ldc, size_t ta_len, size_t tb_len) {
    gemm_calls++;
    gemm *next = (gemm *)dlsym(RTLD_NEXT, "dgemm_");
    next(ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc, ta_len, tb_len);
}

void xerbla_(const char *name, const int *position, size_t len) {
    (void)name, (void)len;
    reported = *position;
}
