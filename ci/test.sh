#!/usr/bin/env bash
# The Rust tests with no feature, with all of them, and with each backend as the default.
source "$(dirname "$0")/common.sh"

run cargo test --locked
# That has built the examples too.
examples=${CARGO_TARGET_DIR:-target}/debug/examples
run "$examples/own_backend"
run "$examples/paper_matrices" | tee "$scratch/matrices"
[[ $(grep -c 'LAPACK 3.11.*singular' "$scratch/matrices") == 2 && $(grep -c singular "$scratch/matrices") == 2 ]] ||
    fail "the example does not show two failures of LAPACK 3.11 and none of rscl"

run cargo test --locked -p rscl-rs -p rscl-tests --all-features
# These tests are short, and optimising them would take far longer than running them.
export CARGO_PROFILE_DEV_OPT_LEVEL=0
# Each backend is the default once, and each array crate is alone once.
for set in openblas,faer blas,reference,ndarray reference,nalgebra dynamic; do
    run cargo test --locked -p rscl-tests --features $set --test features --test arrays
done
