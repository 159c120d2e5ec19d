#!/usr/bin/env bash
# The numerical suites as users build rscl: the release profile, on each instruction set of this CPU.
source "$(dirname "$0")/common.sh"

run cargo test --locked --release -p rscl-tests "${numerical[@]}" --test=flags
run env RSCL_TEST_SCALE=0.005 cargo test --locked --release -p rscl-tests --test soak -- --ignored gnu_mpc
