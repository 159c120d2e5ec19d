#!/usr/bin/env bash
# The kernels and the C interface under memcheck. Valgrind has no AVX-512, so it runs AVX2 and portable.
source "$(dirname "$0")/common.sh"

# By default memcheck lets an aligned load run partly past an allocation.
memcheck="valgrind --quiet --error-exitcode=1 --partial-loads-ok=no --leak-check=full --show-possibly-lost=no --errors-for-leak-kinds=definite"

if grep -qw avx2 /proc/cpuinfo; then export RSCL_EXPECT_ISA=avx2; fi
RSCL_TEST_SCALE=0.2 some_tests --config "target.'cfg(all())'.runner = '$memcheck'" \
    test --locked --release -p rscl-tests --test numerical kernels::

run cargo xtask dist --prefix "$scratch" --features lapack-symbols
link=(-g -I "$scratch/include" -L "$scratch/lib" -lrscl -lm -Wl,-rpath,"$scratch/lib")
run gcc -DLAPACK_SYMBOLS tests/capi/program.c -o "$scratch/c" "${link[@]}"
run gfortran -J "$scratch" tests/capi/program.f90 -o "$scratch/fortran" "${link[@]}"
run $memcheck "$scratch/c"
run $memcheck "$scratch/fortran"
