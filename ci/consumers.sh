#!/usr/bin/env bash
# Crates outside the workspace: blas-src providers, a debug build, no_std, and the README's dependency line.
source "$(dirname "$0")/common.sh"

snapshot "$scratch/repository"
mkdir "$scratch/packages"

# The workspace has already compiled the slow build script of openblas-src here.
export CARGO_TARGET_DIR=$root/target

# cargo_in CRATE COMMAND ARGUMENTS...: starts from the workspace's lock, for the versions it tests.
cargo_in() {
    cp Cargo.lock "$1/"
    (cd "$1" && shift && run cargo "$@")
}

provider=tests/consumers/blas-provider
cargo_in $provider clippy --features blis -- -D warnings
cargo_in $provider run --features openblas -- OpenBLAS
cp target/debug/blas-provider "$scratch/on-openblas"
cargo_in $provider run --features blis -- BLIS
cp target/debug/blas-provider "$scratch/on-blis"

# RSCL_BLAS names another build of the linked library, or the other vendor's, under either malloc.
run micromamba create --quiet --yes --prefix "$scratch/conda" --channel conda-forge blis=2.0 libopenblas=0.3.34
for malloc in "" "/usr/lib/$(gcc -print-multiarch)/libjemalloc.so.2"; do
    for program in "$scratch"/on-{openblas,blis}; do
        LD_PRELOAD=$malloc RSCL_BLAS=$scratch/conda/lib/libblis.so.4 run "$program" BLIS | grep 'BLIS 2.0'
        LD_PRELOAD=$malloc RSCL_BLAS=$scratch/conda/lib/libopenblas.so.0 run "$program" OpenBLAS | grep 'OpenBLAS 0.3.34'
    done
done
# Under the last malloc, a twin that brings its own libgfortran cannot be kept apart.
echo 'void unused(void) {}' | cc -shared -xc - -Wl,-soname,libgfortran-own.so -o "$scratch/libgfortran-own.so"
cc -shared -fPIC -DVERSION='"0.1.2"' tests/mock/blas.c -Wl,--no-as-needed,-rpath,"$scratch" "$scratch/libgfortran-own.so" -o "$scratch/twin.so"
if LD_PRELOAD=$malloc RSCL_BLAS=$scratch/twin.so "$scratch/on-openblas" 2>"$scratch/words"; then fail "the twin is not refused"; fi
grep 'would run on the internals of .*libopenblas' "$scratch/words"

cargo_in tests/consumers/profiles clippy -- -D warnings
cargo_in tests/consumers/profiles run
# Our kernels are in our crates, so the dependent's own objects hold no wide register.
cargo_in tests/consumers/profiles rustc -- --emit "asm=$scratch/profiles.s" -C codegen-units=1
grep -q every_call "$scratch/profiles.s" || fail "this is not the dependent's code"
if grep -m3 -E '%[yz]mm|dispatch.*(avx|neon|portable)' "$scratch/profiles.s"; then fail "a kernel is compiled in the dependent"; fi

# A second panic handler, from a dependency that pulls in std, would not compile.
cargo_in tests/consumers/no-std clippy -- -D warnings
cargo_in tests/consumers/no-std build

rm -rf "$CARGO_TARGET_DIR/package"
run cargo package --workspace --exclude=rscl-{dev,tests,benches,python} --exclude=xtask \
    --allow-dirty --no-verify
patches=
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    # Fresh times, or cargo would take an earlier build of the same version for current.
    tar -xmzf "$archive" -C "$scratch/packages"
    package=$(basename "$archive" .crate)
    for file in LICENSE-MIT LICENSE-APACHE README.md; do
        [[ -s $scratch/packages/$package/$file ]] || fail "$package lacks $file"
    done
    if grep -E '\]\(|URL' "$scratch/packages/$package/README.md"; then fail "the page of $package has a link that is dead on crates.io"; fi
    grep -q '^rust-version' "$scratch/packages/$package/Cargo.toml" || fail "$package states no rust-version"
    patches+="${package%-*} = { path = \"$scratch/packages/$package\" }"$'\n'
done

# The manual's steps publish each of those crates, and after all that it depends on.
published=" "
for crate in $(awk '/^```sh$/ { inside = 1; next } /^```/ { inside = 0 } inside' docs/platforms.md | sed -n 's/^for crate in \([a-z ]*\); do.*/\1/p'); do
    for needed in $(sed -n 's/^\[.*dependencies\.rscl-\(.*\)\]$/\1/p' "$scratch/packages/rscl-$crate"-*/Cargo.toml); do
        [[ $published == *" $needed "* ]] || fail "the manual publishes rscl-$crate before rscl-$needed"
    done
    published+="$crate "
done
(($(wc -w <<<"$published") == $(ls "$scratch/packages" | wc -l))) || fail "the manual publishes only$published"

# readme_example DEPENDENCY PATCHES: the README's first example, with and without OpenBLAS.
readme_example() {
    local crate=$scratch/application
    mkdir -p "$crate/src"
    printf '[package]\nname = "application"\nedition = "2024"\n[dependencies]\n%s\n[patch.crates-io]\n%s' "$1" "$2" >"$crate/Cargo.toml"
    {
        echo 'fn main() {'
        awk '/^```rust/ { inside = 1; next } inside && /^```/ { exit } inside' README.md
        echo 'println!("{}", rscl::default_backend().unwrap().identity()); }'
    } >"$crate/src/main.rs"
    cargo_in "$crate" run | grep '^rscl native' || fail "the default backend is not native"
    cargo_in "$crate" run --features rscl-rs/openblas | grep '^OpenBLAS' || fail "the backend is not OpenBLAS"
}

line=$(grep -m1 '^rscl-rs = ' README.md)
readme_example "${line/URL/file://$scratch/repository}" ""
version=$(basename "$scratch"/packages/rscl-rs-*)
readme_example "rscl-rs = \"${version##*-}\"" "$patches"

# docs.rs has no BLAS, and tells build scripts so.
sed -i 's/^rscl-rs = \(".*"\)$/rscl-rs = { version = \1, features = ["openblas", "blas", "reference", "dynamic"] }/' \
    "$scratch/application/Cargo.toml"
DOCS_RS=1 OPENBLAS_NO_PKG_CONFIG=1 cargo_in "$scratch/application" doc --no-deps -p rscl-rs -p rscl-openblas

# The manual's static OpenBLAS, which has no symbols to tell its vendor by. It comes last, since a new
# PKG_CONFIG_PATH rebuilds what the steps above share.
mkdir "$scratch/static" && ln -s "$(pkg-config --variable libdir openblas)/libopenblas.a" "$scratch/static"
sed "s#^libdir=.*#libdir=$scratch/static#" "$(pkg-config --path openblas)" >"$scratch/static/openblas.pc"
PKG_CONFIG_PATH=$scratch/static cargo_in $provider run --features openblas,static -- unknown
if readelf -d target/debug/blas-provider | grep -i 'NEEDED.*blas'; then fail "the manual's static BLAS is linked dynamically"; fi
nm target/debug/blas-provider | grep -c gotoblas || fail "the static BLAS is not OpenBLAS"
