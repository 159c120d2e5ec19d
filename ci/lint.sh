#!/usr/bin/env bash
# Formatting, clippy and the docs, with warnings denied, under each feature.
source "$(dirname "$0")/common.sh"
export RUSTDOCFLAGS="-D warnings"

# Git for Windows checks a link out as a text file, so what a package must hold is a copy.
if git ls-files --stage | grep ^120000; then fail "the files above are symbolic links"; fi
for copy in crates/*/LICENSE-{MIT,APACHE}; do cmp "$copy" "${copy##*/}"; done
cmp crates/rscl-{norm,simd}/build.rs

run cargo fmt --all --check
run rustfmt --edition 2024 --check tests/consumers/*/src/*.rs
run cargo clippy --locked --all-targets -- -D warnings
# In two groups, so that faer and nalgebra, which are slow to check, are not checked again for each feature below.
for group in "-p rscl-rs -p rscl-tests" "--workspace --exclude rscl-rs --exclude rscl-tests"; do
    run cargo clippy --locked $group --all-features --all-targets -- -D warnings
    # With the examples, the dependencies have the features that clippy has just checked them with.
    run cargo doc --locked --no-deps $group --all-features --lib --bins --examples
done
run cargo clippy --locked -p rscl-native -p rscl-nearest --no-default-features -- -D warnings
run cargo doc --locked --no-deps -p rscl-rs
for feature in "" nearest norm factor rayon dynamic reference blas ndarray; do
    run cargo clippy --locked -p rscl-rs --no-default-features --features "$feature" -- -D warnings
done
run cargo doc --locked --no-deps -p rscl-rs --no-default-features
for feature in "${features[@]}"; do
    run cargo clippy --locked -p rscl-rs -p rscl-tests --lib --examples --test=features --features "rscl-tests/$feature" -- -D warnings
    run cargo doc --locked --no-deps -p rscl-rs -p rscl-tests --lib --examples --features "rscl-tests/$feature"
done

# As docs.rs builds them, which takes a nightly compiler's badges for features.
printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' >"$scratch/rustdoc"
chmod +x "$scratch/rustdoc"
run env RUSTDOC="$scratch/rustdoc" cargo rustdoc --locked -p rscl-rs --all-features -- --cfg docsrs
pages=${CARGO_TARGET_DIR:-target}/doc/rscl
for page in ndarray/index.html openblas/index.html struct.Blas.html; do
    grep -q 'Available on.*crate feature' "$pages/$page" || fail "$page does not name its feature"
done
if find "$pages" -name '*.html' | grep -E '\.(Method|Batch|Each|Corrected)\.html'; then fail "the pages above are internal"; fi
for page in "$pages"/{.,nearest,published,factor/nearest}/fn.*.html; do
    grep -q 'rust-example-rendered' "$page" || fail "$page has no example"
done
if grep -rlE '(^|[^_a-z])crate::' "$pages" --include='*.html'; then fail "the pages above name crate::"; fi
grep -q 'unit roundoff' "$pages/contract/index.html" || fail "the docs lack the contract"
# Examples show in the pages of rscl-rs, except those of rscl-simd, which it does not export.
if grep -rE --exclude-dir=rscl-simd '//[/!] +((use )?rscl_[a-z]+::|# (mod rscl|use .* as rscl))' crates; then fail "these examples need more than rscl-rs"; fi

# The default build needs no system library and none of the optional crates.
cargo tree --locked -p rscl-rs --edges normal,build --prefix none >"$scratch/tree"
if grep -E '^(ndarray|nalgebra|faer|rayon|libloading|rscl-blas|[a-z-]+-(sys|src)) ' "$scratch/tree"; then
    fail "the default build depends on the crates above"
fi
cargo tree --locked -p rscl-rs --no-default-features --edges normal --prefix none >"$scratch/tree"
if grep -E '^rscl-(nearest|norm|factor) ' "$scratch/tree"; then fail "the lean build depends on the crates above"; fi
