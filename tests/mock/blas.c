/* A BLAS with faults that tests switch on with -D.
 *
 *   INT        its integer type
 *   NAME(f)    how it decorates its symbols
 *   NO_ZSCAL   it lacks zscal_
 *   MAX_SPAN   it ignores a call that spans more real numbers than this
 *   CRASH      its zscal_ crashes
 *   KILLED     if a file named "kill" exists, its dscal_ removes it and gets SIGKILL
 *   HANG       its cscal_ never returns
 *   WRONG      its sscal_ is slightly off, except on the round numbers that a probe tries
 *   ERASES     its dscal_ stores zeros for a zero factor
 *   BAD_TAIL   in the last n % 8 elements, its zscal_ takes a real part beyond FLT_MAX for
 *              infinite when the factor is imaginary
 *   NETLIB     it has the helper routines that Netlib's BLAS is known by
 *   RSCL       it has a drscl_
 *   INVSCALV   it has BLIS's bli_zinvscalv, which overflows
 *   PAUSES     its first dscal_ says so, and takes a fifth of a second
 *   VERSION    it is OpenBLAS of this version, with the kernel that OPENBLAS_CORETYPE names
 *   KERNELS    with VERSION, it has only the kernels listed below, and ignores other names
 */
#include <float.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef INT
#define INT int
#endif
#ifndef NAME
#define NAME(f) f
#endif
#ifndef MAX_SPAN
#define MAX_SPAN 0x7fffffff
#endif
#ifndef CRASH
#define CRASH 0
#endif
#ifndef HANG
#define HANG 0
#endif
#ifndef WRONG
#define WRONG 0
#endif

#ifndef ERASES
#define ERASES 0
#endif
#ifndef BAD_TAIL
#define BAD_TAIL 0
#endif

#ifdef KERNELS
/* Prescott, the default, and Nehalem are slow, and Sandybridge is fast. So are the others, but
 * Haswell's dscal_ crashes, Zen's hangs, and SkylakeX's dgemm_ crashes. Sandybridge's dgemm_ is fast
 * too, unless the variable SLOW_GEMM is set. */
static const char *kernel(void) {
    const char *name = getenv("OPENBLAS_CORETYPE");
    return name && strstr("Nehalem Sandybridge Haswell Zen SkylakeX", name) ? name : "Prescott";
}

static void act_as_kernel(long n) {
    if (n != 1000 && n != 16384) return; /* These are the lengths that the search times. */
    if (!strcmp(kernel(), "Haswell") && write(2, "illegal\n", 8) > 0) raise(SIGILL);
    while (!strcmp(kernel(), "Zen")) pause();
    if (strstr("Prescott Nehalem", kernel())) usleep(500);
}

void dgemm_(void) {
    if (!strcmp(kernel(), "SkylakeX")) raise(SIGILL);
    usleep(strcmp(kernel(), "Sandybridge") ? 6000 : getenv("SLOW_GEMM") ? 30000 : 1000);
}
#else
#define kernel() getenv("OPENBLAS_CORETYPE")
#define act_as_kernel(n)
#endif

#define EACH(parts) \
    if ((long long)*n * *incx * parts <= MAX_SPAN) \
        for (long i = 0; i < *n; i++, x += *incx * parts)

#define COMPLEX_PRODUCT(real) \
    real re = a[0] * x[0] - a[1] * x[1]; \
    x[1] = a[0] * x[1] + a[1] * x[0]; \
    x[0] = re;

void NAME(sscal_)(const INT *n, const float *a, float *x, const INT *incx) {
    EACH(1) *x = *x * *a * (WRONG && *x > 5 && *x < 30 ? 1.000001f : 1);
}

void NAME(dscal_)(const INT *n, const double *a, double *x, const INT *incx) {
    act_as_kernel(*n);
#ifdef PAUSES
    static int calls;
    if (*n == 5 && !calls++ && write(2, "dscal_ pauses\n", 14) > 0) usleep(200000);
#endif
#ifdef KILLED
    if (unlink("kill") == 0) raise(SIGKILL);
#endif
    EACH(1) *x = ERASES && *a == 0 ? 0 : *x * *a;
}

void NAME(cscal_)(const INT *n, const float *a, float *x, const INT *incx) {
    if (HANG && write(2, "cscal_ hangs\n", 13) > 0)
        for (;;) pause();
    EACH(2) { COMPLEX_PRODUCT(float) }
}

#ifndef NO_ZSCAL
void NAME(zscal_)(const INT *n, const double *a, double *x, const INT *incx) {
    if (CRASH) raise(SIGABRT);
    EACH(2) {
        int spoilt = BAD_TAIL && a[0] == 0 && i >= *n - *n % 8 && (x[0] > FLT_MAX || x[0] < -FLT_MAX);
        COMPLEX_PRODUCT(double)
        if (spoilt) x[0] = NAN;
    }
}
#endif

void NAME(csscal_)(const INT *n, const float *a, float *x, const INT *incx) {
    EACH(2) { x[0] *= *a; x[1] *= *a; }
}

void NAME(zdscal_)(const INT *n, const double *a, double *x, const INT *incx) {
    EACH(2) { x[0] *= *a; x[1] *= *a; }
}

#ifdef NETLIB
void lsame_(void) {}
void xerbla_(void) {}
void xerbla_array_(void) {}
void dcabs1_(void) {}
void scabs1_(void) {}
#endif

/* Like LAPACK's, it never ends on an infinite divisor. */
#ifdef RSCL
void NAME(drscl_)(const INT *n, const double *a, double *x, const INT *incx) {
    while (isinf(*a)) pause();
    EACH(1) *x /= *a;
}
#endif

#ifdef INVSCALV
void bli_zinvscalv(int conjugates, long n, const double *divisor, double *x, long incx) {
    double norm = divisor[0] * divisor[0] + divisor[1] * divisor[1], a[] = {divisor[0] / norm, -divisor[1] / norm};
    for (long i = 0; i < n && !conjugates; i++, x += 2 * incx) { COMPLEX_PRODUCT(double) }
}
#endif

#ifdef VERSION
const char *openblas_get_config(void) { return "OpenBLAS " VERSION; }
const char *openblas_get_corename(void) { return kernel(); }
#endif
