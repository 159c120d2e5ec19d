/* rscl: divides a vector by a real or complex scalar without spurious overflow or underflow.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Each routine returns a status. A negative one other than RSCL_INTERNAL_ERROR means that
 * nothing was written. The pointer to an empty vector or matrix may be null. All routines are
 * thread-safe.
 *
 * The prefixes are BLAS's: s and d for float and double, c and z for their complex types, and cs
 * and zd for a complex vector with a real divisor.
 */

#ifndef RSCL_H
#define RSCL_H

#include <stddef.h>
#include <stdint.h>

// To use other complex types, define both of these as macros first. Each must be laid out as two
// real numbers, the real part first.
#if defined(rscl_complex_float) && defined(rscl_complex_double)
#elif defined(__cplusplus)
#include <complex>
typedef std::complex<float> rscl_complex_float;
typedef std::complex<double> rscl_complex_double;
#elif defined(_MSC_VER)
#include <complex.h>
typedef _Fcomplex rscl_complex_float;
typedef _Dcomplex rscl_complex_double;
#else
typedef float _Complex rscl_complex_float;
typedef double _Complex rscl_complex_double;
#endif

// Success.
#define RSCL_OK 0

// The factorisation is complete, but U has a zero on its diagonal.
#define RSCL_ZERO_PIVOT 1

// A pointer is null.
#define RSCL_NULL_POINTER -1

// A pointer is not aligned for its type.
#define RSCL_MISALIGNED -2

// The stride is zero.
#define RSCL_ZERO_STRIDE -3

// The leading dimension is less than max(1, m).
#define RSCL_LEADING_DIMENSION -4

// The sizes describe more memory than can exist.
#define RSCL_OVERFLOW -5

// A bug in rscl; the data may be partly written.
#define RSCL_INTERNAL_ERROR -6

// A vector that is written shares memory with another argument.
#define RSCL_OVERLAP -7

// An offset is less than the one before, or lies outside the values.
#define RSCL_BAD_OFFSET -8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// What a status means, as a static string.
const char *rscl_status_message(int status);

// Divides the `n` elements `x[0]`, `x[incx]`, ... by `a`. Every divisor is accepted.
int rscl_srscl(size_t n, float a, float *x, size_t incx);
int rscl_drscl(size_t n, double a, double *x, size_t incx);
int rscl_csrscl(size_t n, float a, rscl_complex_float *x, size_t incx);
int rscl_zdrscl(size_t n, double a, rscl_complex_double *x, size_t incx);
int rscl_crscl(size_t n, const rscl_complex_float *a, rscl_complex_float *x, size_t incx);
int rscl_zrscl(size_t n, const rscl_complex_double *a, rscl_complex_double *x, size_t incx);

// The same, with each part of each quotient correctly rounded.
int rscl_srscl_nearest(size_t n, float a, float *x, size_t incx);
int rscl_drscl_nearest(size_t n, double a, double *x, size_t incx);
int rscl_csrscl_nearest(size_t n, float a, rscl_complex_float *x, size_t incx);
int rscl_zdrscl_nearest(size_t n, double a, rscl_complex_double *x, size_t incx);
int rscl_crscl_nearest(size_t n, const rscl_complex_float *a, rscl_complex_float *x, size_t incx);
int rscl_zrscl_nearest(size_t n, const rscl_complex_double *a, rscl_complex_double *x, size_t incx);

// Writes the quotients to `y`, which is `x` itself or shares no element with it.
int rscl_srscl_into(size_t n, float a, const float *x, size_t incx, float *y, size_t incy);
int rscl_drscl_into(size_t n, double a, const double *x, size_t incx, double *y, size_t incy);
int rscl_csrscl_into(size_t n, float a, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zdrscl_into(size_t n, double a, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);
int rscl_crscl_into(size_t n, const rscl_complex_float *a, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zrscl_into(size_t n, const rscl_complex_double *a, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);

// The same, correctly rounded.
int rscl_srscl_nearest_into(size_t n, float a, const float *x, size_t incx, float *y, size_t incy);
int rscl_drscl_nearest_into(size_t n, double a, const double *x, size_t incx, double *y, size_t incy);
int rscl_csrscl_nearest_into(size_t n, float a, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zdrscl_nearest_into(size_t n, double a, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);
int rscl_crscl_nearest_into(size_t n, const rscl_complex_float *a, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zrscl_nearest_into(size_t n, const rscl_complex_double *a, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);

// Divides each element of `x` by its own element of `a`, correctly rounded. `a` shares no element
// with `x`.
int rscl_srscl_each(size_t n, const float *a, size_t inca, float *x, size_t incx);
int rscl_drscl_each(size_t n, const double *a, size_t inca, double *x, size_t incx);
int rscl_csrscl_each(size_t n, const float *a, size_t inca, rscl_complex_float *x, size_t incx);
int rscl_zdrscl_each(size_t n, const double *a, size_t inca, rscl_complex_double *x, size_t incx);
int rscl_crscl_each(size_t n, const rscl_complex_float *a, size_t inca, rscl_complex_float *x, size_t incx);
int rscl_zrscl_each(size_t n, const rscl_complex_double *a, size_t inca, rscl_complex_double *x, size_t incx);

// The same into `y`, which is `x` itself or shares no element with it, and shares none with `a`.
int rscl_srscl_each_into(size_t n, const float *a, size_t inca, const float *x, size_t incx, float *y, size_t incy);
int rscl_drscl_each_into(size_t n, const double *a, size_t inca, const double *x, size_t incx, double *y, size_t incy);
int rscl_csrscl_each_into(size_t n, const float *a, size_t inca, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zdrscl_each_into(size_t n, const double *a, size_t inca, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);
int rscl_crscl_each_into(size_t n, const rscl_complex_float *a, size_t inca, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy);
int rscl_zrscl_each_into(size_t n, const rscl_complex_double *a, size_t inca, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy);

// Stores the 2-norm of `x`, correctly rounded, in `norm`.
int rscl_snorm(size_t n, const float *x, size_t incx, float *norm);
int rscl_dnorm(size_t n, const double *x, size_t incx, double *norm);
int rscl_cnorm(size_t n, const rscl_complex_float *x, size_t incx, float *norm);
int rscl_znorm(size_t n, const rscl_complex_double *x, size_t incx, double *norm);

// Scales `x` to unit length, and stores the 2-norm that it had in `norm` unless that is null.
int rscl_snormalize(size_t n, float *x, size_t incx, float *norm);
int rscl_dnormalize(size_t n, double *x, size_t incx, double *norm);
int rscl_cnormalize(size_t n, rscl_complex_float *x, size_t incx, float *norm);
int rscl_znormalize(size_t n, rscl_complex_double *x, size_t incx, double *norm);

// Scales each row of a row-major matrix with no gaps to unit length, and stores the `rows` norms
// unless `norms` is null. These are the columns of a Fortran array `x(width, rows)`.
int rscl_snormalize_rows(size_t rows, size_t width, float *x, float *norms);
int rscl_dnormalize_rows(size_t rows, size_t width, double *x, double *norms);
int rscl_cnormalize_rows(size_t rows, size_t width, rscl_complex_float *x, float *norms);
int rscl_znormalize_rows(size_t rows, size_t width, rscl_complex_double *x, double *norms);

// The same for each column, with `width` norms.
int rscl_snormalize_columns(size_t rows, size_t width, float *x, float *norms);
int rscl_dnormalize_columns(size_t rows, size_t width, double *x, double *norms);
int rscl_cnormalize_columns(size_t rows, size_t width, rscl_complex_float *x, float *norms);
int rscl_znormalize_columns(size_t rows, size_t width, rscl_complex_double *x, double *norms);

// Those three into `y`, which is `x` itself or shares no element with it.
int rscl_snormalize_into(size_t n, const float *x, size_t incx, float *y, size_t incy, float *norm);
int rscl_dnormalize_into(size_t n, const double *x, size_t incx, double *y, size_t incy, double *norm);
int rscl_cnormalize_into(size_t n, const rscl_complex_float *x, size_t incx, rscl_complex_float *y, size_t incy, float *norm);
int rscl_znormalize_into(size_t n, const rscl_complex_double *x, size_t incx, rscl_complex_double *y, size_t incy, double *norm);
int rscl_snormalize_rows_into(size_t rows, size_t width, const float *x, float *y, float *norms);
int rscl_dnormalize_rows_into(size_t rows, size_t width, const double *x, double *y, double *norms);
int rscl_cnormalize_rows_into(size_t rows, size_t width, const rscl_complex_float *x, rscl_complex_float *y, float *norms);
int rscl_znormalize_rows_into(size_t rows, size_t width, const rscl_complex_double *x, rscl_complex_double *y, double *norms);
int rscl_snormalize_columns_into(size_t rows, size_t width, const float *x, float *y, float *norms);
int rscl_dnormalize_columns_into(size_t rows, size_t width, const double *x, double *y, double *norms);
int rscl_cnormalize_columns_into(size_t rows, size_t width, const rscl_complex_float *x, rscl_complex_float *y, float *norms);
int rscl_znormalize_columns_into(size_t rows, size_t width, const rscl_complex_double *x, rscl_complex_double *y, double *norms);

// Scales each of `rows` ragged rows to unit length, and stores their norms unless `norms` is null. Row k
// is x[offsets[k]] up to x[offsets[k + 1]], as in a sparse matrix in CSR format. `x` has `n` elements.
int rscl_snormalize_ragged32(size_t rows, const int32_t *offsets, size_t n, float *x, float *norms);
int rscl_dnormalize_ragged32(size_t rows, const int32_t *offsets, size_t n, double *x, double *norms);
int rscl_cnormalize_ragged32(size_t rows, const int32_t *offsets, size_t n, rscl_complex_float *x, float *norms);
int rscl_znormalize_ragged32(size_t rows, const int32_t *offsets, size_t n, rscl_complex_double *x, double *norms);
int rscl_snormalize_ragged64(size_t rows, const int64_t *offsets, size_t n, float *x, float *norms);
int rscl_dnormalize_ragged64(size_t rows, const int64_t *offsets, size_t n, double *x, double *norms);
int rscl_cnormalize_ragged64(size_t rows, const int64_t *offsets, size_t n, rscl_complex_float *x, float *norms);
int rscl_znormalize_ragged64(size_t rows, const int64_t *offsets, size_t n, rscl_complex_double *x, double *norms);

// The same into `y`, which is `x` itself or shares no element with it.
int rscl_snormalize_ragged32_into(size_t rows, const int32_t *offsets, size_t n, const float *x, float *y, float *norms);
int rscl_dnormalize_ragged32_into(size_t rows, const int32_t *offsets, size_t n, const double *x, double *y, double *norms);
int rscl_cnormalize_ragged32_into(size_t rows, const int32_t *offsets, size_t n, const rscl_complex_float *x, rscl_complex_float *y, float *norms);
int rscl_znormalize_ragged32_into(size_t rows, const int32_t *offsets, size_t n, const rscl_complex_double *x, rscl_complex_double *y, double *norms);
int rscl_snormalize_ragged64_into(size_t rows, const int64_t *offsets, size_t n, const float *x, float *y, float *norms);
int rscl_dnormalize_ragged64_into(size_t rows, const int64_t *offsets, size_t n, const double *x, double *y, double *norms);
int rscl_cnormalize_ragged64_into(size_t rows, const int64_t *offsets, size_t n, const rscl_complex_float *x, rscl_complex_float *y, float *norms);
int rscl_znormalize_ragged64_into(size_t rows, const int64_t *offsets, size_t n, const rscl_complex_double *x, rscl_complex_double *y, double *norms);

// Only their norms.
int rscl_snorm_ragged32(size_t rows, const int32_t *offsets, size_t n, const float *x, float *norms);
int rscl_dnorm_ragged32(size_t rows, const int32_t *offsets, size_t n, const double *x, double *norms);
int rscl_cnorm_ragged32(size_t rows, const int32_t *offsets, size_t n, const rscl_complex_float *x, float *norms);
int rscl_znorm_ragged32(size_t rows, const int32_t *offsets, size_t n, const rscl_complex_double *x, double *norms);
int rscl_snorm_ragged64(size_t rows, const int64_t *offsets, size_t n, const float *x, float *norms);
int rscl_dnorm_ragged64(size_t rows, const int64_t *offsets, size_t n, const double *x, double *norms);
int rscl_cnorm_ragged64(size_t rows, const int64_t *offsets, size_t n, const rscl_complex_float *x, float *norms);
int rscl_znorm_ragged64(size_t rows, const int64_t *offsets, size_t n, const rscl_complex_double *x, double *norms);

// Factors the column-major `m` by `n` matrix `a` as P L U, like LAPACK's ?GETF2. Its divisions are
// correctly rounded.
//
// At step k, row k is swapped with row `pivots[k]`; there are min(m, n) steps, and rows count from
// 0. With `RSCL_ZERO_PIVOT`, the first such step is stored in `zero_pivot` unless that is null.
int rscl_sgetf2(size_t m, size_t n, float *a, size_t lda, size_t *pivots, size_t *zero_pivot);
int rscl_dgetf2(size_t m, size_t n, double *a, size_t lda, size_t *pivots, size_t *zero_pivot);
int rscl_cgetf2(size_t m, size_t n, rscl_complex_float *a, size_t lda, size_t *pivots, size_t *zero_pivot);
int rscl_zgetf2(size_t m, size_t n, rscl_complex_double *a, size_t lda, size_t *pivots, size_t *zero_pivot);

// Finds the elementary reflector of order `n`, like LAPACK's ?LARFG. `alpha` becomes beta, and the
// `n - 1` elements of `x` become v.
int rscl_slarfg(size_t n, float *alpha, float *x, size_t incx, float *tau);
int rscl_dlarfg(size_t n, double *alpha, double *x, size_t incx, double *tau);
int rscl_clarfg(size_t n, rscl_complex_float *alpha, rscl_complex_float *x, size_t incx, rscl_complex_float *tau);
int rscl_zlarfg(size_t n, rscl_complex_double *alpha, rscl_complex_double *x, size_t incx, rscl_complex_double *tau);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RSCL_H */
