! Every procedure of the module, on whole arrays and on sections. With an argument, it passes a bad dim.

program with_module
  use rscl_module
  implicit none
  real :: s(2, 3)
  double precision :: d(2, 3)
  complex :: c(2, 3)
  complex(kind(0d0)) :: z(2, 3)
  integer, parameter :: start(2, 3) = reshape([3, 4, 0, 0, 4, -3], [2, 3])

  if (command_argument_count() > 0) call rscl_normalize(d, 3)

  s = start
  if (rscl_norm(s(1, :)) /= 5 .or. rscl_norm(s(2:1:-1, 1)) /= 5 .or. rscl_norm(s(1, 1:0)) /= 0) error stop 's: norm'
  call rscl_normalize(s, 1)
  if (any(s /= start / (5 * 1.0))) error stop 's: columns'
  s = start * spread([1, 7], 2, 3)
  call rscl_normalize(s, dim=2)
  if (any(s /= start / (5 * 1.0))) error stop 's: rows'
  s = 49 * start
  call rscl_nearest(49 * 1.0, s(1, :))
  call rscl_normalize(s(2, :))
  if (any(s(1, :) /= [3, 0, 4]) .or. any(s(2, :) /= [4, 0, -3] / (5 * 1.0))) error stop 's: nearest, or a vector'
  call rscl(s(1, 3), s(1, 1:2))
  call rscl(1.0 / 4, s(1, :))
  call rscl_nearest(s(1, 1), s(1, 1:2))
  if (any(s(1, :) /= [1, 0, 16])) error stop 's: division'

  d = start
  if (rscl_norm(d(1, :)) /= 5 .or. rscl_norm(d(2:1:-1, 1)) /= 5 .or. rscl_norm(d(1, 1:0)) /= 0) error stop 'd: norm'
  call rscl_normalize(d, 1)
  if (any(d /= start / (5 * 1d0))) error stop 'd: columns'
  d = start * spread([1, 7], 2, 3)
  call rscl_normalize(d, dim=2)
  if (any(d /= start / (5 * 1d0))) error stop 'd: rows'
  d = 49 * start
  call rscl_nearest(49 * 1d0, d(1, :))
  call rscl_normalize(d(2, :))
  if (any(d(1, :) /= [3, 0, 4]) .or. any(d(2, :) /= [4, 0, -3] / (5 * 1d0))) error stop 'd: nearest, or a vector'
  call rscl(d(1, 3), d(1, 1:2))
  call rscl(1d0 / 4, d(1, :))
  call rscl_nearest(d(1, 1), d(1, 1:2))
  if (any(d(1, :) /= [1, 0, 16])) error stop 'd: division'

  c = start
  if (rscl_norm(c(1, :)) /= 5 .or. rscl_norm(c(2:1:-1, 1)) /= 5 .or. rscl_norm(c(1, 1:0)) /= 0) error stop 'c: norm'
  call rscl_normalize(c, 1)
  if (any(c /= start / (5 * 1.0))) error stop 'c: columns'
  c = start * spread([1, 7], 2, 3)
  call rscl_normalize(c, dim=2)
  if (any(c /= start / (5 * 1.0))) error stop 'c: rows'
  c = 49 * start
  call rscl_nearest(49 * 1.0, c(1, :))
  call rscl_normalize(c(2, :))
  if (any(c(1, :) /= [3, 0, 4]) .or. any(c(2, :) /= [4, 0, -3] / (5 * 1.0))) error stop 'c: nearest, or a vector'
  call rscl(c(1, 3), c(1, 1:2))
  call rscl(1.0 / 4, c(1, :))
  call rscl_nearest(c(1, 1), c(1, 1:2))
  if (any(c(1, :) /= [1, 0, 16])) error stop 'c: division'

  z = start
  if (rscl_norm(z(1, :)) /= 5 .or. rscl_norm(z(2:1:-1, 1)) /= 5 .or. rscl_norm(z(1, 1:0)) /= 0) error stop 'z: norm'
  call rscl_normalize(z, 1)
  if (any(z /= start / (5 * 1d0))) error stop 'z: columns'
  z = start * spread([1, 7], 2, 3)
  call rscl_normalize(z, dim=2)
  if (any(z /= start / (5 * 1d0))) error stop 'z: rows'
  z = 49 * start
  call rscl_nearest(49 * 1d0, z(1, :))
  call rscl_normalize(z(2, :))
  if (any(z(1, :) /= [3, 0, 4]) .or. any(z(2, :) /= [4, 0, -3] / (5 * 1d0))) error stop 'z: nearest, or a vector'
  call rscl(z(1, 3), z(1, 1:2))
  call rscl(1d0 / 4, z(1, :))
  call rscl_nearest(z(1, 1), z(1, 1:2))
  if (any(z(1, :) /= [1, 0, 16])) error stop 'z: division'

  z(1, 1) = 2d0**1023
  call rscl(2d0**1023 * (1d0, 1d0), z(:1, 1))
  if (z(1, 1) /= (0.5d0, -0.5d0)) error stop 'a huge divisor'
end program
