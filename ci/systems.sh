#!/usr/bin/env bash
# Other operating systems: the tests for Windows under Wine, a type check for MSVC and macOS, and WebAssembly.
source "$(dirname "$0")/common.sh"
export CARGO_TARGET_DIR=$root/target/systems RSCL_TEST_SCALE=0.1 RUSTFLAGS="-D warnings"

windows() {
    target=x86_64-pc-windows-gnu
    use_target $target
    if ((${#build_std[@]})); then
        # The linker expects these two, which `-Zbuild-std` does not make.
        sysroot=$("$RUSTC" --print sysroot)/lib/rustlib
        mkdir -p "$sysroot/$target/lib"
        for object in rsbegin rsend; do
            run "$RUSTC" --target $target --emit obj -o "$sysroot/$target/lib/$object.o" "$sysroot/src/rust/library/rtstartup/$object.rs"
        done
    fi
    # Rust's standard library needs this function, which Wine 8 lacks.
    run x86_64-w64-mingw32-gcc -Wall -Werror -shared tests/outside/process_prng.c -o "$scratch/bcryptprimitives.dll" -ladvapi32
    export WINEPREFIX=$scratch/wine WINEPATH=$scratch WINEDEBUG=-all
    trap 'wineserver --kill' EXIT
    # rscl is optimised. Optimising the tests too would take longer than running them.
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
    tests=(test --config profile.dev.package.rscl-tests.opt-level=0 --locked "${build_std[@]}" --target $target -p rscl-tests)
    some_tests "${tests[@]}" --test numerical -- --skip oracle::
    # Of the conformance check, only the catching of a panic depends on the system.
    some_tests "${tests[@]}" --test backends -- unequal_lengths length_is_checked
}
(windows)

# Checking needs no linker.
for target in x86_64-pc-windows-msvc aarch64-apple-darwin; do
    (
        use_target $target
        run cargo check --locked "${build_std[@]}" --target $target -p rscl-rs -p rscl-capi \
            --features rscl-rs/dynamic,rscl-rs/reference,rscl-rs/rayon,rscl-rs/ndarray,rscl-capi/lapack-symbols
    )
done

# WebAssembly, unoptimised since it runs for no time. Debian's compiler lacks the linker that rustup's has.
(
    target=wasm32-unknown-unknown
    linker=$(find "$(rustc --print sysroot)" -name rust-lld -print -quit)
    use_target $target
    cp Cargo.lock tests/consumers/wasm/
    cd tests/consumers/wasm
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$linker run cargo build "${build_std[@]/=std/=std,panic_abort}" --target $target
    run node -e 'WebAssembly.instantiate(fs.readFileSync(process.argv[1])).then(it => assert.equal(it.instance.exports.check(), 1))' \
        "$CARGO_TARGET_DIR/$target/debug/wasm.wasm"
)
