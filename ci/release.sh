#!/usr/bin/env bash
# The tests on the build that most users get: the default features and the release profile, on each instruction set of this CPU.
source "$(dirname "$0")/common.sh"

# Cargo unifies the features of all packages that are tested together, so this tests one alone.
cargo tree --locked -p rscl-tests --format '{p} {f}' --prefix none >"$scratch/tree"
grep -qE '^rscl-rs .*\) default,factor,nearest,norm$' "$scratch/tree" || fail "this build of rscl-rs has other features than the default"
run cargo test --locked --release -p rscl-tests --tests
RSCL_TEST_SCALE=0.005 some_tests test --locked --release -p rscl-tests --test numerical -- --ignored gnu_mpc
