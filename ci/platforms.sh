#!/usr/bin/env bash
# The tests on other CPUs, under qemu-user. Each run asserts the instruction set that it takes.
source "$(dirname "$0")/common.sh"
[[ $(uname -m) == x86_64 ]] || fail "this stage emulates other CPUs from an x86-64 host"

kernels=(--test={kernels,nearest,into,lu,householder,normalize})
planning=(--test={contract,published,plan})

# emulate CPU ISA TESTS...: with no package named, the binaries are those of the test stage.
emulate() {
    run env RSCL_EXPECT_ISA="$2" CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER="qemu-x86_64 -cpu $1" \
        cargo test --locked "${@:3}"
}
# Nehalem has no AVX. Planning is the same code on every x86-64 CPU.
emulate Nehalem portable "${kernels[@]}" "${planning[@]}"
# Haswell has AVX2 and FMA. The flags drop what qemu warns that it lacks.
emulate Haswell-noTSX,-pcid,-x2apic,-tsc-deadline,-invpcid avx2 "${kernels[@]}"

target=aarch64-unknown-linux-gnu
if [[ ! -d $(rustc --print sysroot)/lib/rustlib/$target ]]; then
    sysroot=$root/target/aarch64-toolchain
    [[ -d $sysroot ]] || bash ci/unpack-aarch64-toolchain.sh "$sysroot"
    export RUSTC=$sysroot/rustc
fi
run env RSCL_EXPECT_ISA=neon CARGO_TARGET_DIR="$root/target/aarch64" \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="-D warnings" \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu" \
    cargo test --locked -p rscl-tests --target $target "${kernels[@]}" "${planning[@]}" --test=flags
