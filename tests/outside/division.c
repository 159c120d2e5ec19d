/* The division loops that a C programmer would write. */
#include <complex.h>
#include <stddef.h>

void divide(const double complex *a, double complex *x, size_t n) {
    const double complex divisor = *a;
    for (size_t i = 0; i < n; i++) x[i] /= divisor;
}

void divide_each_c(const float complex *a, float complex *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] /= a[i];
}

void divide_each_z(const double complex *a, double complex *x, size_t n) {
    for (size_t i = 0; i < n; i++) x[i] /= a[i];
}
