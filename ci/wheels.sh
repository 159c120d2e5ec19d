#!/usr/bin/env bash
# wheels.sh FOLDER [ARCHITECTURES...]: builds what PyPI would get into FOLDER, and checks it. That is the
# source archive, and a manylinux2014 wheel for each architecture: x86_64 and aarch64 by default.
folder=$(realpath -m "${1:?name a folder for the packages}")
source "$(dirname "$0")/common.sh"
architectures=("${@:2}")
((${#architectures[@]})) || architectures=(x86_64 aarch64)
export CARGO_TARGET_DIR=$root/target/python PIP_DISABLE_PIP_VERSION_CHECK=1

# Zig links against the old C library that manylinux2014 asks for.
tools=$CARGO_TARGET_DIR/tools
[[ -x $tools/bin/pip ]] || run python3 -m venv "$tools"
run "$tools/bin/pip" install --quiet --no-compile --requirement crates/rscl-python/requirements-build.txt
export PATH=$tools/bin:$PATH

run python crates/rscl-python/licenses.py | diff -q - crates/rscl-python/LICENSE-THIRD-PARTY ||
    fail "the crates' licences have changed: write the output of crates/rscl-python/licenses.py to that file"
run maturin sdist --manifest-path crates/rscl-python/Cargo.toml --out "$scratch/built"
# The wheels come from that archive, which shows that it is whole.
tar -xmzf "$scratch"/built/*.tar.gz -C "$scratch" && cd "$scratch"/rscl-*
for architecture in "${architectures[@]}"; do
    (
        use_target "$architecture-unknown-linux-gnu"
        run maturin build --release --strip --zig --compatibility manylinux2014 \
            --target "$architecture-unknown-linux-gnu" --out "$scratch/built"
    )
done
run twine check --strict "$scratch"/built/*
mkdir -p "$folder"
cp "$scratch"/built/* "$folder"
