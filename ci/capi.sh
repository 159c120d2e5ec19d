#!/usr/bin/env bash
# The installed C library: a C program, a Fortran program, and LAPACK's own tests with it preloaded.
source "$(dirname "$0")/common.sh"

run cargo xtask dist --prefix "$scratch/plain"
run cargo xtask dist --prefix "$scratch/lapack" --features lapack-symbols
library=$scratch/lapack/lib/librscl.so
system=/usr/lib/$(gcc -print-multiarch)

lapack_name='^[a-z]+(rscl|getf2|getrf|getrf2|larfg)_$'
exports() { nm --extern-only --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort; }
for prefix in plain:0 lapack:22; do
    exports -D "$scratch/${prefix%:*}/lib/librscl.so" >"$scratch/exports"
    [[ $(grep -cE "$lapack_name" "$scratch/exports") == "${prefix#*:}" ]] || fail "$prefix is not the count of LAPACK's names"
    grep -vE "$lapack_name" "$scratch/exports" | diff - <(grep -oE 'rscl_\w+\(' crates/rscl-capi/include/rscl.h | tr -d '(' | sort) ||
        fail "the library and the header differ as above"
    exports "$scratch/${prefix%:*}/lib/librscl.a" | diff - "$scratch/exports" || fail "the archive defines other symbols"
done

flags() { PKG_CONFIG_PATH=$scratch/$1/lib/pkgconfig pkg-config --cflags --libs "${@:2}"; }

# build_and_run PREFIX COMPILER ARGUMENTS...: on the shared library, on the archive, and wholly static.
build_and_run() {
    local prefix=$1 link archive
    shift
    archive=$(flags "$prefix" --static rscl | sed 's/-lrscl/-l:librscl.a/g')
    [[ $prefix == lapack ]] || archive=$(flags plain rscl-static)
    for link in "$(flags "$prefix" rscl)" "$archive" "-static $archive"; do
        run "$@" -o "$scratch/program" $link -lm
        "$scratch/program"
    done
}
c=(gcc -std=c99 -Wall -Wextra -Werror -pedantic tests/capi/program.c)
build_and_run plain "${c[@]}"
build_and_run lapack "${c[@]}" -DLAPACK_SYMBOLS
awk '/^```c$/ { inside = 1; next } /^```/ { inside = 0 } inside' docs/c-and-fortran.md >"$scratch/manual.c"
build_and_run plain gcc -Wall -Werror "$scratch/manual.c"
build_and_run plain gcc -Wall -Wextra -Werror -O1 tests/capi/flush_to_zero.c
build_and_run plain gcc -std=c99 -Wall -Wextra -Werror -pedantic tests/capi/own_complex.c
build_and_run lapack gfortran -Wall -Wno-compare-reals -Werror -J "$scratch" tests/capi/program.f90
fortran=(gfortran -std=f2018 -Wall -Wno-compare-reals -Werror -J "$scratch" "$scratch/plain/include/rscl.f90")
awk '/^```fortran$/ { inside = 1; next } /^```/ { inside = 0 } inside' docs/c-and-fortran.md >"$scratch/manual.f90"
run "${fortran[@]}" "$scratch/manual.f90" -o "$scratch/program" $(flags plain rscl)
"$scratch/program"
build_and_run plain "${fortran[@]}" tests/capi/with_module.f90
if "$scratch/program" bad 2>"$scratch/words" || ! grep -q 'dim must be 1 or 2' "$scratch/words"; then fail "a bad dim is not refused"; fi
if cargo metadata --no-deps --format-version 1 | grep -q staticlib; then fail "cargo builds an archive that replaces a program's sqrt"; fi
run g++ -Wall -Wextra -Werror -fsyntax-only -x c++ "$scratch/plain/include/rscl.h"

build_and_run lapack g++ -Wall -Wextra -Werror tests/capi/throws.cpp

readelf -d "$library" >"$scratch/dynamic"
if grep -iE 'NEEDED.*(blas|lapack)' "$scratch/dynamic"; then fail "the library links to a BLAS"; fi
shared=(gcc -Wall -Werror -shared -fPIC -Wl,--no-as-needed)
run "${shared[@]}" tests/capi/host.c -o "$scratch/host.so" "$system/blas/libblas.so.3" -Wl,-rpath,"$system/blas"
run "${shared[@]}" tests/capi/idle_host.c -o "$scratch/idle.so"
run gcc -Wall -Wextra -Werror -O1 tests/capi/drop_in.c -o "$scratch/drop_in" "$library" -lm -Wl,-rpath,"${library%/*}"
"$scratch/drop_in" "$scratch/host.so" "$scratch/idle.so"

# A forked child, on Debian's OpenMP build of OpenBLAS. Installing that would change the system's default.
private_apt
(cd "$scratch" && run apt-get "${apt[@]}" download libopenblas0-openmp && dpkg-deb --extract libopenblas0-openmp_*.deb openmp)
openmp=$scratch/openmp$system/openblas-openmp
forked=(gcc -Wall -Wextra -Werror -O1 tests/capi/forked.c -o "$scratch/forked")
run "${forked[@]}" "$openmp/libopenblas.so.0" -Wl,-rpath,"$openmp" -lm
OMP_NUM_THREADS=2 LD_PRELOAD=$library run "$scratch/forked"
OMP_NUM_THREADS=2 run "$scratch/forked" "$library"
run "${forked[@]}" $(flags lapack rscl-static) "$openmp/libopenblas.so.0" -Wl,-rpath,"$openmp" -lm
OMP_NUM_THREADS=2 run "$scratch/forked"
for link in "$(flags lapack rscl)" "$(flags lapack --static rscl | sed 's/-lrscl/-l:librscl.a/g')"; do
    run gcc -Wall -Wextra -Werror tests/capi/keeps_host.c -o "$scratch/keeps_host" $link "$scratch/host.so"
    "$scratch/keeps_host"
done

# Each way of meeting a LAPACK, of either width. rscl must find a host, and say nothing.
solver=(gcc -Wall -Wextra -Werror tests/capi/solver.c -o "$scratch/solver")
solves() {
    local words
    words=$(env "$@" "$scratch/solver" 2>&1) && [[ -z $words ]] || fail "the solver says: $words"
}
mkl=$(find "$root/target/pypi/pinned" -name 'libmkl_rt.so*')
openblas=$system/openblas-pthread/libopenblas.so.0 openblas64=$system/openblas64-pthread/libopenblas64.so.0
for setup in "int $openblas LP64" "long $openblas64 ILP64" "int $mkl LP64" "long $mkl ILP64"; do
    read -r int lapack layer <<<"$setup"
    run "${solver[@]}" -DINT="$int" "$lapack" -Wl,-rpath,"${lapack%/*}" -lm
    solves LD_PRELOAD="$library" MKL_INTERFACE_LAYER="$layer"
    run "${solver[@]}" -DINT="$int" $(flags lapack rscl-static) "$lapack" -Wl,-rpath,"${lapack%/*}"
    solves MKL_INTERFACE_LAYER="$layer"
done
for link in "$(flags lapack rscl) -lopenblas" "$(flags lapack rscl-static) -l:libopenblas.a" "-static $(flags lapack rscl-static) -lopenblas"; do
    run "${solver[@]}" -DINT=int -DNO_LAPACK $link -lm
    solves
done
run "${solver[@]}" -DINT=int -DNO_LAPACK $(flags lapack rscl) -lm
solves

run gcc -Wall -Wextra -Werror tests/capi/callers.c -o "$scratch/callers"
# libblastrampoline with nothing behind it, with a BLAS that has no LAPACK, and with both.
for behind in "" "$system/blas/libblas.so.3" "$openblas"; do
    run "${shared[@]}" ${behind:+-DBEHIND="\"$behind\""} tests/mock/forwarder.c -o "$scratch/trampoline.so"
    run "${solver[@]}" -DINT=int -DNO_LAPACK "$scratch/trampoline.so" -lm
    solves LD_PRELOAD="$library" LBT_STRICT=1
    run "${shared[@]}" -O2 -DINT=int tests/capi/wrapper.c -o "$scratch/wrap-trampoline.so" "$scratch/trampoline.so"
    LD_PRELOAD=$library LBT_STRICT=1 "$scratch/callers" tail "$scratch/wrap-trampoline.so"
done

run "${shared[@]}" -DPLUGIN -DINT=int tests/capi/solver.c -o "$scratch/32.so" "$openblas"
run "${shared[@]}" -DPLUGIN -DINT=long tests/capi/solver.c -o "$scratch/64.so" "$openblas64"
run gcc -Wall -Wextra -Werror tests/capi/plugins.c -o "$scratch/plugins"
LD_PRELOAD=$library "$scratch/plugins" "$scratch"/{host,32,64}.so
run "${shared[@]}" -DPLUGIN -DINT=int tests/capi/solver.c -o "$scratch/linked32.so" $(flags lapack rscl) "$openblas"
run "${shared[@]}" -DPLUGIN -DINT=long tests/capi/solver.c -o "$scratch/linked64.so" $(flags lapack rscl) "$openblas64"
"$scratch/plugins" "$scratch"/{host,linked32,linked64}.so
"$scratch/plugins" "$scratch"/{host,linked64,linked32}.so

# The rule for the width, and the loader's lock. The library is preloaded under another name.
cp "$library" "$scratch/renamed.so"
echo 'void dgetrf_(void) {} void zrscl_(void) {}' | "${shared[@]}" -x c - -o "$scratch/mute.so"
run "${shared[@]}" -DINT=int tests/capi/partial_lapack.c -o "$scratch/partial-int.so"
run "${shared[@]}" -DINT=long tests/capi/partial_lapack.c -o "$scratch/partial-long.so"
wrapper=("${shared[@]}" -O2 tests/capi/wrapper.c)
run "${wrapper[@]}" -DINT=int -o "$scratch/wrap32.so" "$openblas"
run "${wrapper[@]}" -DINT=long -o "$scratch/wrap64.so" "$openblas64"
run "${wrapper[@]}" -DINT=int -o "$scratch/alone.so" $(flags lapack rscl)
run "${wrapper[@]}" -DINT=long -o "$scratch/unknown.so" $(flags lapack rscl) "$scratch/mute.so"
run "${wrapper[@]}" -DINT=long -o "$scratch/wrap-partial.so" "$scratch/partial-long.so"
run "${wrapper[@]}" -DINT=long -DWAITS -o "$scratch/waits.so" "$openblas64"
# calls HOW LIBRARIES...
calls() { (cd "$scratch" && OPENBLAS_NUM_THREADS=1 LD_PRELOAD=$scratch/renamed.so run ./callers "$1" $(printf './%s.so ' "${@:2}")); }
# stops CAUSE HOW LIBRARIES...
stops() {
    local status=0
    calls "${@:2}" 2>"$scratch/words" || status=$?
    ((status == 42)) && grep -q "$1.*Set RSCL_INTEGER_BITS" "$scratch/words" || fail "rscl does not stop, saying that $1"
}
calls tail wrap64
calls tail wrap32
calls direct wrap64 alone wrap32
stops "both widths" tail wrap32 wrap64
stops "both widths" tail wrap64 wrap32
calls tail wrap-partial
stops "both widths" tail wrap32 wrap-partial
RSCL_INTEGER_BITS=64 calls tail unknown
RSCL_INTEGER_BITS=64 calls direct unknown wrap32
RSCL_INTEGER_BITS=long stops 'is "long"' tail wrap64
calls locked wrap64
calls locked alone
calls direct waits
echo 'int other;' | "${shared[@]}" -x c - -o "$scratch/other.so"
calls forks wrap64
# These two have the same layout, and so are loaded at the same addresses.
run "${wrapper[@]}" -DINT=int -o "$scratch/first.so" "$scratch/partial-int.so"
cp "$scratch/wrap-partial.so" "$scratch/rebuilt.so"
calls reload first rebuilt
# As in conda, LAPACK is a link to a library that is loaded already under another name.
"${shared[@]}" -x c /dev/null -Wl,-soname,liblapack-link.so -o "$scratch/liblapack-link.so"
run "${wrapper[@]}" -DINT=long -o "$scratch/by-link.so" "$scratch/liblapack-link.so" -Wl,-rpath,"$scratch"
ln -sf partial-long.so "$scratch/liblapack-link.so"
calls direct wrap32 wrap-partial by-link

# A LAPACK with no ilaver_ gives the width and takes the bad arguments, and a small LU runs no BLAS.
for int in int long; do
    for link in "" "$(flags lapack rscl)" "$(flags lapack --static rscl | sed 's/-lrscl/-l:librscl.a/g')"; do
        harmless=(-DINT=$int tests/capi/harmless.c $link -Wl,--no-as-needed "$scratch/partial-$int.so")
        run gcc -Wall -Wextra -Werror "${harmless[@]}" -o "$scratch/harmless"
        LD_PRELOAD=$([[ $link ]] || echo "$library") "$scratch/harmless"
        run "${shared[@]}" -DPLUGIN "${harmless[@]}" -o "$scratch/harmless.so"
        calls direct harmless
    done
done
# A library that gives no answer is no evidence.
run /usr/bin/python3 tests/capi/by_ctypes.py "$library" "$scratch/mute.so"

# The manual's own commands, on a program that names none of our symbols.
reference=$system/lapack:$system/blas
cp tests/capi/drivers.f90 "$scratch/program.f90"
run gfortran "$scratch/program.f90" -o "$scratch/existing-program" -L"$system/lapack" -L"$system/blas" -llapack -lblas
awk '/^## As a drop-in/ { section = 1 } section && /^```sh$/ { inside = 1; next } inside && /^```/ { exit } inside' docs/c-and-fortran.md |
    sed "s#~/.local#$scratch/manual#g; s#-llapack#-L$system/lapack -L$system/blas &#; 1a cd $scratch" >"$scratch/manual.sh"
repaired=$(LD_LIBRARY_PATH=$reference bash -ex "$scratch/manual.sh" | grep -c 'is repaired')
((repaired == 6)) ||
    fail "the manual's commands do not repair both drivers: relinked, preloaded and static"
# The manual's lines for CMake, then each order of rscl and LAPACK, and its command that shows the drop-in.
mkdir "$scratch/cmake"
cp "$scratch"/{program.f90,manual.c,manual.f90} "$scratch/cmake"
{
    printf 'cmake_minimum_required(VERSION 3.18)\nproject(program C Fortran)\nadd_executable(program program.f90)\n'
    awk '/^```cmake$/ { inside = 1; next } /^```/ { inside = 0 } inside' docs/c-and-fortran.md
    cat tests/capi/orders.cmake
} >"$scratch/cmake/CMakeLists.txt"
(cd "$scratch/cmake" && run cmake . -DBLA_VENDOR=Generic -DCMAKE_PREFIX_PATH="$scratch/lapack" >/dev/null && run cmake --build . >/dev/null)
"$scratch/cmake/in_c"
"$scratch/cmake/in_fortran"
is_active() { LD_LIBRARY_PATH=$reference bash -c "$(grep -m1 '^LD_DEBUG' docs/c-and-fortran.md | sed "s#./program#$1#")" >/dev/null; }
for program in "$scratch"/cmake/{program,first,last,nested,by_pkg_config}; do
    repaired=$(LD_LIBRARY_PATH=$reference "$program" | grep -c 'is repaired')
    ((repaired == 2)) && is_active "$program" || fail "with CMake, ${program##*/} does not reach rscl"
done
if is_active "$scratch/existing-program"; then fail "the manual's command sees a drop-in where there is none"; fi
LD_LIBRARY_PATH=$system/openblas-pthread "$scratch/relinked" | grep dgeqrf || fail "OpenBLAS's dgeqrf is not repaired"
run gfortran "$scratch/program.f90" -o "$scratch/on-mkl" "$mkl" -Wl,-rpath,"${mkl%/*}"
with=$(LD_PRELOAD=$library "$scratch/on-mkl")
without=$("$scratch/on-mkl")
[[ $with == "$without" ]] || fail "MKL's drivers are reached, which the manual denies"

for host in "$reference" "$system/openblas-pthread"; do
    right=$(LD_LIBRARY_PATH=$host LD_PRELOAD=$library /usr/bin/python3 tests/capi/scipy_lu.py)
    [[ $right == 2 ]] || fail "with rscl preloaded on $host, SciPy gets $right of the paper's two matrices right"
done
# Only a LAPACK from before the paper is known to fail without rscl.
if [[ $(readlink -f "$system/lapack/liblapack.so.3") == *.3.11.* ]]; then
    words=$(LD_LIBRARY_PATH=$reference "$scratch/existing-program")
    [[ -z $words ]] || fail "the drivers need no repair"
    right=$(LD_LIBRARY_PATH=$reference /usr/bin/python3 tests/capi/scipy_lu.py)
    [[ $right == 0 ]] || fail "SciPy needs no repair"
fi

echo "+ xlintsts, xlintstd, xlintstc and xlintstz on reference LAPACK, with rscl preloaded" >&2
for type in s d c z; do
    LD_LIBRARY_PATH=$reference LD_PRELOAD=$library LD_BIND_NOW=1 LD_DEBUG=bindings LD_DEBUG_OUTPUT=$scratch/xlintst$type.bindings \
        "$system/lapack/xlintst$type" <"$system/lapack/${type}test.in" >"$scratch/xlintst$type" &
done
wait
for type in s d c z; do
    log=$scratch/xlintst$type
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
