#!/usr/bin/env bash
# xtask's tests, and a tiny run on every real vendor. A missing one is an error, because each is named.
source "$(dirname "$0")/common.sh"

run cargo test --locked --release -p xtask

export RSCL_PYPI_PREFIX=$root/target/pypi/pinned
tiny=(--quick --type d,z --samples 500 --size 100 --stride 1 --threads 1 --rounds 3 --out "$scratch")
expect() { grep -qE "$2" "$scratch/$1" || fail "$1 has no line that matches $2"; }

# Only this pinned release is expected to have a fault, and only with a kernel that has it.
faulty=$(find target/pypi/faulty -name 'libscipy_openblas*.so')
run env -u OPENBLAS_CORETYPE cargo xtask bench-all "${tiny[@]}" --blas "faulty=$faulty" \
    --backend native,OpenBLAS,Netlib,BLIS,AOCL,scipy-openblas,MKL
expect summary.md '^\| reference \(Netlib.*\| reference \|$'
expect quirks.csv '^blis,d,0 × NaN,NaN,done,'
expect accuracy.csv '^reference,vendor RSCL,d,ordinary,done'
expect accuracy.csv '^mkl,vendor RSCL,z,uniform,done'
expect accuracy.csv '^aocl,vendor RSCL,z,uniform,done'
expect summary.md '^\| aocl \(AOCL-BLAS 5'
# AOCL has no run path, so its lines to paste must load it from their copy.
sed -n '/# To use aocl,/,/^$/p' "$scratch/summary.md" | grep -E '^ +(mkdir|export)' >"$scratch/lines.sh"
if grep -F "$root" "$scratch/lines.sh"; then fail "the lines to paste name the checkout"; fi
HOME=$scratch bash -ec 'source ~/lines.sh; "$0" backends --backend native --blas "pasted=$RSCL_BLAS"; ldd "$RSCL_BLAS"' \
    target/release/xtask >"$scratch/printed"
expect printed '^pasted +BLIS +AOCL'
expect printed "libomp.* => $scratch/rscl-blas"
expect speed.csv '^scipy-openblas,vendor RSCL,z,100,1,16,1,done'
expect summary.md '^\| faulty \|'
expect results.json '"name":"openblas"[^}]*"kernels_tried":\["[^"]+","'
if grep -qE '^\| faulty \|.*\| (Haswell|Zen|SkylakeX|Cooperlake|SapphireRapids) \|' "$scratch/summary.md"; then
    expect summary.md '^\| faulty \(.*ordinary numbers'
fi

# A BLIS that takes a kernel's name is given that, and not its number. Any other beats the generic one.
BLIS_ARCH_TYPE=generic cargo xtask bench "${tiny[@]}" --backend aocl >/dev/null
if grep -qw AuthenticAMD /proc/cpuinfo; then expect results.json '"setting":"BLIS_ARCH_TYPE=zen[0-9]*","gemm"'; fi

# A library that a variable holds back is shown as such, and MKL keeps the threads that it is given.
# BLIS's kernel 5 is Penryn's, which every CPU here can run.
steered=(cargo xtask bench "${tiny[@]}" --no-tune --backend native,blis,mkl)
run env -u BLIS_ARCH_TYPE -u MKL_CBWR -u MKL_DOMAIN_NUM_THREADS "${steered[@]}"
mv "$scratch/results.json" "$scratch/free.json"
run env BLIS_ARCH_TYPE=5 MKL_CBWR=COMPATIBLE MKL_DOMAIN_NUM_THREADS=MKL_DOMAIN_BLAS=1 "${steered[@]}" >"$scratch/printed"
for file in printed summary.md report.html; do
    expect $file 'Steered.*blis ran with.*BLIS.{1,2}ARCH.{1,2}TYPE=5'
    expect $file 'Steered.*mkl ran with.*MKL.{1,2}CBWR=COMPATIBLE'
done
expect summary.md '^\| mkl \(MKL [^|]*\| [^|]*, reproducible \|'
threads() { grep -oE '"name":"mkl"[^}]*' "$scratch/$1" | grep -oE '"threads":[0-9]+'; }
free=$(threads free.json)
[[ $(threads results.json) == "$free" ]] || fail "MKL_DOMAIN_NUM_THREADS changed the threads"
cargo xtask compare "$scratch/free.json" "$scratch/results.json" | sed '/^Speed/,$d' >"$scratch/printed"
expect printed '^Differs: mkl kernel: .*reproducible'
expect printed '^Differs: blis variables: .*BLIS_ARCH_TYPE=5'

# On a machine that seems to have no BLAS, --install unpacks Debian's and leaves the system alone.
system_state() { cat /var/lib/dpkg/status /var/lib/dpkg/alternatives/* | cksum; }
before=$(system_state)
run env RSCL_SYSTEM_PREFIX=/nonexistent RSCL_DEBIAN_PREFIX="$scratch/debian" \
    cargo xtask bench "${tiny[@]}" --install --backend openblas,netlib,blis
for backend in openblas reference blis; do
    expect results.json "\"name\":\"$backend\"[^}]*\"file\":\"$scratch/debian/"
done
[[ $(system_state) == "$before" ]] || fail "--install changed the system's packages"
