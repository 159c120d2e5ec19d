#!/usr/bin/env bash
# Formatting, clippy and the docs, with warnings denied, under each feature.
source "$(dirname "$0")/common.sh"
export RUSTDOCFLAGS="-D warnings"

run cargo fmt --all --check
run rustfmt --edition 2024 --check tests/consumers/*/src/*.rs
run cargo clippy --locked --all-targets -- -D warnings
run cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
run cargo clippy --locked -p rscl-native -p rscl-nearest --no-default-features -- -D warnings
run cargo doc --locked --no-deps
run cargo doc --locked --no-deps --workspace --all-features
for feature in "${features[@]}"; do
    run cargo clippy --locked -p rscl-rs -p rscl-tests --all-targets --features "rscl-tests/$feature" -- -D warnings
    run cargo doc --locked --no-deps -p rscl-rs --features "$feature"
done

# The default build needs no system library and none of the optional crates.
cargo tree --locked -p rscl-rs --edges normal,build --prefix none >"$scratch/tree"
if grep -E '^(ndarray|nalgebra|faer|rayon|libloading|rscl-blas|[a-z-]+-(sys|src)) ' "$scratch/tree"; then
    fail "the default build depends on the crates above"
fi
