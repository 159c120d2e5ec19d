/* The division loop that a C programmer would write. */
#include <complex.h>
#include <stddef.h>

void divide(const double complex *a, double complex *x, size_t n) {
    const double complex divisor = *a;
    for (size_t i = 0; i < n; i++) x[i] /= divisor;
}
