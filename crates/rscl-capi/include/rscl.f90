! rscl for Fortran 2018. Compile this file with your program, and link the library.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
! The arrays are real or complex, in single or double precision, and may be sections.

module rscl_module
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: rscl, rscl_nearest, rscl_norm, rscl_normalize

  ! call rscl(a, x) divides the vector x by a, which has its type or is real. It errs by at most 3.3 roundings.
  interface rscl
    module procedure default_s, default_d, default_cs, default_zd, default_c, default_z
  end interface

  ! call rscl_nearest(a, x) does the same with correct rounding.
  interface rscl_nearest
    module procedure nearest_s, nearest_d, nearest_cs, nearest_zd, nearest_c, nearest_z
  end interface

  ! rscl_norm(x) is the 2-norm of the vector x, correctly rounded.
  interface rscl_norm
    module procedure norm_s, norm_d, norm_c, norm_z
  end interface

  ! call rscl_normalize(x) scales the vector x to unit length. call rscl_normalize(a, dim) does so for each
  ! column of the matrix a if dim is 1, and for each row if it is 2, as in norm2(a, dim).
  interface rscl_normalize
    module procedure vector_s, vector_d, vector_c, vector_z
    module procedure matrix_s, matrix_d, matrix_c, matrix_z
  end interface

  abstract interface
    integer(c_int) function by_float(n, a, x, incx) bind(c)
      import
      integer(c_size_t), value :: n, incx
      real(c_float), value :: a
      type(*) :: x(*)
    end function
    integer(c_int) function by_double(n, a, x, incx) bind(c)
      import
      integer(c_size_t), value :: n, incx
      real(c_double), value :: a
      type(*) :: x(*)
    end function
    integer(c_int) function by_complex(n, a, x, incx) bind(c)
      import
      integer(c_size_t), value :: n, incx
      type(*), intent(in) :: a
      type(*) :: x(*)
    end function
    integer(c_int) function of_vector(n, x, incx, norm) bind(c)
      import
      integer(c_size_t), value :: n, incx
      type(*) :: x(*), norm
    end function
    integer(c_int) function of_matrix(rows, width, x, norms) bind(c)
      import
      integer(c_size_t), value :: rows, width
      type(*) :: x(*)
      type(c_ptr), value :: norms
    end function
  end interface

  procedure(by_float), bind(c) :: rscl_srscl, rscl_csrscl, rscl_srscl_nearest, rscl_csrscl_nearest
  procedure(by_double), bind(c) :: rscl_drscl, rscl_zdrscl, rscl_drscl_nearest, rscl_zdrscl_nearest
  procedure(by_complex), bind(c) :: rscl_crscl, rscl_zrscl, rscl_crscl_nearest, rscl_zrscl_nearest
  procedure(of_vector), bind(c) :: rscl_snorm, rscl_dnorm, rscl_cnorm, rscl_znorm
  procedure(of_vector), bind(c) :: rscl_snormalize, rscl_dnormalize, rscl_cnormalize, rscl_znormalize
  procedure(of_matrix), bind(c) :: rscl_snormalize_rows, rscl_dnormalize_rows
  procedure(of_matrix), bind(c) :: rscl_cnormalize_rows, rscl_znormalize_rows
  procedure(of_matrix), bind(c) :: rscl_snormalize_columns, rscl_dnormalize_columns
  procedure(of_matrix), bind(c) :: rscl_cnormalize_columns, rscl_znormalize_columns

  integer(c_size_t), parameter :: one = 1

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == -2) error stop 'rscl: the array is not aligned for its type'
    if (status /= 0) error stop 'rscl: a bug in rscl; the data may be partly written'
  end subroutine

  ! The C functions take a row-major matrix, whose rows are Fortran's columns.
  subroutine normalize(c_rows, c_columns, a, extents, dim)
    procedure(of_matrix) :: c_rows, c_columns
    type(*) :: a(*)
    integer(c_size_t), intent(in) :: extents(2)
    integer, intent(in) :: dim
    if (dim /= 1 .and. dim /= 2) error stop 'rscl_normalize: dim must be 1 or 2'
    if (dim == 1) call check(c_rows(extents(2), extents(1), a, c_null_ptr))
    if (dim == 2) call check(c_columns(extents(2), extents(1), a, c_null_ptr))
  end subroutine

  subroutine default_s(a, x)
    real(c_float), value :: a
    real(c_float), intent(inout) :: x(:)
    call check(rscl_srscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine default_d(a, x)
    real(c_double), value :: a
    real(c_double), intent(inout) :: x(:)
    call check(rscl_drscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine default_cs(a, x)
    real(c_float), value :: a
    complex(c_float), intent(inout) :: x(:)
    call check(rscl_csrscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine default_zd(a, x)
    real(c_double), value :: a
    complex(c_double), intent(inout) :: x(:)
    call check(rscl_zdrscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine default_c(a, x)
    complex(c_float), value :: a
    complex(c_float), intent(inout) :: x(:)
    call check(rscl_crscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine default_z(a, x)
    complex(c_double), value :: a
    complex(c_double), intent(inout) :: x(:)
    call check(rscl_zrscl(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_s(a, x)
    real(c_float), value :: a
    real(c_float), intent(inout) :: x(:)
    call check(rscl_srscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_d(a, x)
    real(c_double), value :: a
    real(c_double), intent(inout) :: x(:)
    call check(rscl_drscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_cs(a, x)
    real(c_float), value :: a
    complex(c_float), intent(inout) :: x(:)
    call check(rscl_csrscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_zd(a, x)
    real(c_double), value :: a
    complex(c_double), intent(inout) :: x(:)
    call check(rscl_zdrscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_c(a, x)
    complex(c_float), value :: a
    complex(c_float), intent(inout) :: x(:)
    call check(rscl_crscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  subroutine nearest_z(a, x)
    complex(c_double), value :: a
    complex(c_double), intent(inout) :: x(:)
    call check(rscl_zrscl_nearest(size(x, kind=c_size_t), a, x, one))
  end subroutine

  real(c_float) function norm_s(x) result(norm)
    real(c_float), intent(in) :: x(:)
    call check(rscl_snorm(size(x, kind=c_size_t), x, one, norm))
  end function

  real(c_double) function norm_d(x) result(norm)
    real(c_double), intent(in) :: x(:)
    call check(rscl_dnorm(size(x, kind=c_size_t), x, one, norm))
  end function

  real(c_float) function norm_c(x) result(norm)
    complex(c_float), intent(in) :: x(:)
    call check(rscl_cnorm(size(x, kind=c_size_t), x, one, norm))
  end function

  real(c_double) function norm_z(x) result(norm)
    complex(c_double), intent(in) :: x(:)
    call check(rscl_znorm(size(x, kind=c_size_t), x, one, norm))
  end function

  subroutine vector_s(x)
    real(c_float), intent(inout) :: x(:)
    real(c_float) :: norm
    call check(rscl_snormalize(size(x, kind=c_size_t), x, one, norm))
  end subroutine

  subroutine vector_d(x)
    real(c_double), intent(inout) :: x(:)
    real(c_double) :: norm
    call check(rscl_dnormalize(size(x, kind=c_size_t), x, one, norm))
  end subroutine

  subroutine vector_c(x)
    complex(c_float), intent(inout) :: x(:)
    real(c_float) :: norm
    call check(rscl_cnormalize(size(x, kind=c_size_t), x, one, norm))
  end subroutine

  subroutine vector_z(x)
    complex(c_double), intent(inout) :: x(:)
    real(c_double) :: norm
    call check(rscl_znormalize(size(x, kind=c_size_t), x, one, norm))
  end subroutine

  subroutine matrix_s(a, dim)
    real(c_float), intent(inout) :: a(:, :)
    integer, intent(in) :: dim
    call normalize(rscl_snormalize_rows, rscl_snormalize_columns, a, shape(a, c_size_t), dim)
  end subroutine

  subroutine matrix_d(a, dim)
    real(c_double), intent(inout) :: a(:, :)
    integer, intent(in) :: dim
    call normalize(rscl_dnormalize_rows, rscl_dnormalize_columns, a, shape(a, c_size_t), dim)
  end subroutine

  subroutine matrix_c(a, dim)
    complex(c_float), intent(inout) :: a(:, :)
    integer, intent(in) :: dim
    call normalize(rscl_cnormalize_rows, rscl_cnormalize_columns, a, shape(a, c_size_t), dim)
  end subroutine

  subroutine matrix_z(a, dim)
    complex(c_double), intent(inout) :: a(:, :)
    integer, intent(in) :: dim
    call normalize(rscl_znormalize_rows, rscl_znormalize_columns, a, shape(a, c_size_t), dim)
  end subroutine
end module
