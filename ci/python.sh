#!/usr/bin/env bash
# The Python package: linted, typed, and tested as installed from a wheel and from a git URL.
source "$(dirname "$0")/common.sh"
package=crates/rscl-python
export CARGO_TARGET_DIR=$root/target/python PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

snapshot "$scratch/repository"
for environment in wheel git; do run python3 -m venv "$scratch/$environment"; done
tools=$scratch/wheel/bin
run "$tools/pip" install --quiet --requirement $package/requirements-test.txt

run "$tools/ruff" check
run "$tools/ruff" format --check

run "$tools/maturin" build --release --locked --manifest-path $package/Cargo.toml --out "$scratch/wheels"
run "$tools/pip" install --quiet "$scratch"/wheels/rscl-*-abi3-*.whl
run "$scratch/git/bin/pip" install --quiet pytest "git+file://$scratch/repository#subdirectory=$package"

cd $package
run "$tools/python" -m pytest --quiet -p no:cacheprovider
# This one has NumPy alone, which is all that the package may need.
run "$scratch/git/bin/python" -m pytest --quiet -p no:cacheprovider --ignore tests/test_containers.py
run "$tools/mypy" --cache-dir "$scratch/mypy" python tests benchmark.py
(cd "$scratch" && run "$tools/python" -m mypy.stubtest rscl)
