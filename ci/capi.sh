#!/usr/bin/env bash
# The installed C library: a C program, a Fortran program, and LAPACK's own tests with it preloaded.
source "$(dirname "$0")/common.sh"

run cargo xtask dist --prefix "$scratch/plain"
run cargo xtask dist --prefix "$scratch/lapack" --features lapack-symbols
library=$scratch/lapack/lib/librscl.so
system=/usr/lib/$(gcc -print-multiarch)

count_lapack_names() { nm -D --defined-only "$1" | grep -cE ' [a-z]+(rscl|getf2|getrf|getrf2|larfg)_$' || true; }
[[ $(count_lapack_names "$scratch/plain/lib/librscl.so") == 0 ]] || fail "LAPACK's names are exported unasked"
[[ $(count_lapack_names "$library") == 22 ]] || fail "not all of LAPACK's names are exported"

# build_and_run PREFIX COMPILER ARGUMENTS...: once on the shared library and once on the static one.
build_and_run() {
    local prefix=$1 shared static
    shift
    shared=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs rscl)
    static=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs --static rscl)
    run "$@" -o "$scratch/program" $shared
    "$scratch/program"
    run "$@" -o "$scratch/program" ${static/-lrscl/-l:librscl.a}
    "$scratch/program"
}
c=(gcc -std=c99 -Wall -Wextra -Werror -pedantic tests/capi/program.c)
build_and_run "$scratch/plain" "${c[@]}"
build_and_run "$scratch/lapack" "${c[@]}" -DLAPACK_SYMBOLS
awk '/^```c$/ { inside = 1; next } /^```/ { inside = 0 } inside' docs/c-and-fortran.md >"$scratch/manual.c"
build_and_run "$scratch/plain" gcc -Wall -Werror "$scratch/manual.c"
build_and_run "$scratch/plain" gcc -Wall -Wextra -Werror -O1 tests/capi/flush_to_zero.c -Wl,--no-as-needed -lm
build_and_run "$scratch/lapack" gfortran -Wall -Wno-compare-reals -Werror -J "$scratch" tests/capi/program.f90
run g++ -Wall -Wextra -Werror -fsyntax-only -x c++ "$scratch/plain/include/rscl.h"

build_and_run "$scratch/lapack" g++ -Wall -Wextra -Werror tests/capi/throws.cpp

if readelf -d "$library" | grep -iE 'NEEDED.*(blas|lapack)'; then fail "the library links to a BLAS"; fi
run gcc -Wall -Werror -shared -fPIC tests/capi/host.c -o "$scratch/host.so" -Wl,--no-as-needed -lblas
run gcc -Wall -Wextra -Werror -O1 tests/capi/drop_in.c -o "$scratch/drop_in" "$library" -lm -Wl,-rpath,"${library%/*}"
"$scratch/drop_in" "$scratch/host.so"

# The manual's own commands, on a program that names none of our symbols.
reference=$system/lapack:$system/blas
cp tests/capi/drivers.f90 "$scratch/program.f90"
run gfortran "$scratch/program.f90" -o "$scratch/existing-program" -llapack -lblas
awk '/^## As a drop-in/ { section = 1 } section && /^```sh$/ { inside = 1; next } inside && /^```/ { exit } inside' docs/c-and-fortran.md |
    sed "s#~/.local#$scratch/manual#g; 1a cd $scratch" >"$scratch/manual.sh"
[[ $(LD_LIBRARY_PATH=$reference bash -ex "$scratch/manual.sh" | grep -c 'is repaired') == 4 ]] ||
    fail "the manual's commands do not repair both drivers, relinked and preloaded"
LD_LIBRARY_PATH=$system/openblas-pthread "$scratch/relinked" | grep dgeqrf || fail "OpenBLAS's dgeqrf is not repaired"

for host in "$reference" "$system/openblas-pthread"; do
    right=$(LD_LIBRARY_PATH=$host LD_PRELOAD=$library /usr/bin/python3 tests/capi/scipy_lu.py)
    [[ $right == 2 ]] || fail "with rscl preloaded on $host, SciPy gets $right of the paper's two matrices right"
done
# Only a LAPACK from before the paper is known to fail without rscl.
if [[ $(readlink -f "$system/lapack/liblapack.so.3") == *.3.11.* ]]; then
    [[ -z $(LD_LIBRARY_PATH=$reference "$scratch/existing-program") ]] || fail "the drivers need no repair"
    [[ $(LD_LIBRARY_PATH=$reference /usr/bin/python3 tests/capi/scipy_lu.py) == 0 ]] || fail "SciPy needs no repair"
fi

for type in s d c z; do
    echo "+ xlintst$type on reference LAPACK, with rscl preloaded" >&2
    log=$scratch/xlintst$type
    LD_LIBRARY_PATH=$reference LD_PRELOAD=$library LD_DEBUG=bindings LD_DEBUG_OUTPUT=$log.bindings \
        "$system/lapack/xlintst$type" <"$system/lapack/${type}test.in" >"$log"
    # The program exits with 0 whatever it finds.
    if grep -iE 'fail|\*\*\*|illegal' "$log"; then fail "xlintst$type reports the failures above"; fi
    grep -q 'End of tests' "$log" || fail "xlintst$type did not finish"
    grep -q "${type^^}GE routines passed the tests of the error exits" "$log" || fail "xlintst$type did not test XERBLA"

    case $type in c) rscl=csrscl_ ;; z) rscl=zdrscl_ ;; *) rscl=${type}rscl_ ;; esac
    for symbol in "$rscl" "$type"{getf2,getrf,getrf2,larfg}_; do
        grep -h "symbol \`$symbol'" "$log".bindings.* >"$scratch/bound" || fail "nothing uses $symbol"
        if grep -vF "to $library" "$scratch/bound"; then fail "$symbol is bound to another library"; fi
    done
    grep -qF "to $system/lapack/liblapack.so.3" "$log".bindings.* || fail "this is not reference LAPACK"
    tests=$(grep -oE '[0-9]+ tests run' "$log" | awk '{ total += $1 } END { print total }')
    echo "xlintst$type: $tests tests within the threshold; $rscl and ${type}getf2_, ${type}getrf_, ${type}getrf2_ and ${type}larfg_ are bound to rscl"
done
