#!/usr/bin/env bash
# The Rust tests with debug assertions: with all features, and with each backend as the default.
source "$(dirname "$0")/common.sh"

# The stage `report` tests xtask, on the build that it runs.
run cargo test --locked --workspace --all-features --exclude={xtask,rscl-python,rscl-benches}
# That has built the examples too.
examples=${CARGO_TARGET_DIR:-target}/debug/examples
run "$examples/own_backend"
run "$examples/paper_matrices" | tee "$scratch/matrices"
[[ $(grep -c 'LAPACK 3.11.*singular' "$scratch/matrices") == 2 && $(grep -c singular "$scratch/matrices") == 2 ]] ||
    fail "the example does not show two failures of LAPACK 3.11 and none of rscl"

# These tests are short, and optimising them would take far longer than running them.
export CARGO_PROFILE_DEV_OPT_LEVEL=0
# Each backend is the default once, and each array crate is alone once.
for set in openblas,faer blas,reference,ndarray reference,nalgebra dynamic; do
    run cargo test --locked -p rscl-tests --features $set --test features
done
