! Calls only LAPACK's drivers, none of which rscl exports, and prints those that come out right.

program drivers
  implicit none
  double precision :: a(2), tau(1), work(64)
  complex(kind(0d0)) :: z(2, 2), b(2)
  integer :: ipiv(2), info

  a = 1d308
  call dgeqrf(2, 1, a, 2, tau, work, size(work), info)
  if (abs(tau(1) - (1 + sqrt(0.5d0))) < 1d-15) print '(a)', 'dgeqrf is repaired'

  z = reshape([(1d308, 1d308), (1d308, 0d0), (1d0, 0d0), (0d0, 0d0)], [2, 2])
  b = 0
  call zgesv(2, 1, z, 2, ipiv, b, 2, info)
  if (info == 0 .and. z(2, 1) == (0.5d0, -0.5d0)) print '(a)', 'zgesv is repaired'
end program
