#!/usr/bin/env bash
# The tests on other CPUs, under qemu-user. Each run asserts the instruction set that it takes.
source "$(dirname "$0")/common.sh"
[[ $(uname -m) == x86_64 ]] || fail "this stage emulates other CPUs from an x86-64 host"

export RSCL_TEST_SCALE=0.1

# x86 CPU ISA: the binaries are those of the release stage, which qemu runs fastest.
x86() {
    run env RSCL_EXPECT_ISA="$2" CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER="qemu-x86_64 -cpu $1" \
        cargo test --locked --release -p rscl-tests --test numerical -- --skip flags:: --skip oracle::
}

aarch64() {
    target=aarch64-unknown-linux-gnu
    use_target $target
    run env RSCL_EXPECT_ISA=neon CARGO_TARGET_DIR="$root/target/aarch64" \
        CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="-D warnings" \
        CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
        CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu" \
        cargo test --locked -p rscl-tests --target $target --test numerical -- --skip oracle::
}

# Each leaves a core idle for long stretches, so they run side by side.
# Nehalem has no AVX, and Haswell has AVX2 and FMA. The flags drop what qemu warns that it lacks.
declare -A job
x86 Nehalem portable &>"$scratch/portable" & job[portable]=$!
x86 Haswell-noTSX,-pcid,-x2apic,-tsc-deadline,-invpcid avx2 &>"$scratch/avx2" & job[avx2]=$!
aarch64 &>"$scratch/neon" & job[neon]=$!

failed=
for isa in "${!job[@]}"; do
    wait "${job[$isa]}" || failed+=" $isa"
    cat "$scratch/$isa"
done
[[ -z $failed ]] || fail "the tests failed on$failed"
