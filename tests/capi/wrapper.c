/* A library around DGETRF, whose integers are INT. Built with -O2, `by_tail_call` jumps to it, so
 * rscl sees the return address of whoever called this library. */
#include <pthread.h>

#include "check.h"

void dgetrf_(const INT *m, const INT *n, double *a, const INT *lda, INT *ipiv, INT *info);

static const INT two = 2;
static INT ipiv[4], info[2];
static double a[4];

static void reset(void) {
    a[0] = 1, a[1] = 2, a[2] = 3, a[3] = 4;
    ipiv[0] = ipiv[1] = ipiv[2] = info[0] = info[1] = -9;
}

int is_right(void) { return ipiv[0] == 2 && ipiv[1] == 2 && ipiv[2] == -9 && info[0] == 0 && info[1] == -9; }

int is_untouched(void) { return a[0] == 1 && ipiv[0] == -9 && info[0] == -9; }

void by_tail_call(void) {
    reset();
    dgetrf_(&two, &two, a, &two, ipiv, info);
}

void small(void) {
    by_tail_call();
    CHECK(is_right());
}

/* A small LU, and one that needs a host. */
void *directly(void *unused) {
    const INT n = 110;
    INT pivots[110], status = -9;
    double *large = calloc(n * n, sizeof *large);
    for (INT k = 0; k < n; k++) large[k * n + k] = 1;
    dgetrf_(&two, &two, large, &n, pivots, &status);
    dgetrf_(&n, &n, large, &n, pivots, &status);
    CHECK(status == 0 && pivots[n - 1] == n);
    free(large);
    return unused;
}

#ifdef WAITS
/* The loader holds its lock meanwhile. */
__attribute__((constructor)) static void wait_for_a_thread(void) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, directly, NULL) == 0 && pthread_join(thread, NULL) == 0);
}
#endif
