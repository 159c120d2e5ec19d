#!/usr/bin/env bash
# The tests on other CPUs, under qemu-user. Each run asserts the instruction set that it takes.
source "$(dirname "$0")/common.sh"
[[ $(uname -m) == x86_64 ]] || fail "this stage emulates other CPUs from an x86-64 host"

tests=(test --locked -p rscl-tests --test={kernels,contract,published,plan,nearest,into,lu,householder,normalize})

# Nehalem has no AVX, and Haswell has AVX2 and FMA. The flags drop what qemu warns that it lacks.
for cpu in Nehalem=portable Haswell-noTSX,-pcid,-x2apic,-tsc-deadline,-invpcid=avx2; do
    run env RSCL_EXPECT_ISA="${cpu#*=}" CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER="qemu-x86_64 -cpu ${cpu%=*}" \
        cargo "${tests[@]}"
done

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
    cargo "${tests[@]}" --target $target
