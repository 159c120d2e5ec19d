/* A program whose compiler has no _Complex. */
typedef struct { float re, im; } pair32;
typedef struct { double re, im; } pair64;
#define rscl_complex_float pair32
#define rscl_complex_double pair64
#define _Complex is_not_available
#include <rscl.h>

int main(void) {
    pair64 a = {1, 1}, x = {2, 4};
    return rscl_zrscl(1, &a, &x, 1) != RSCL_OK || x.re != 3 || x.im != 1;
}
