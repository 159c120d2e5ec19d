#!/usr/bin/env bash
# The Python package: linted, typed, and tested as installed from its wheel and from a git URL.
source "$(dirname "$0")/common.sh"
package=crates/rscl-python
export CARGO_TARGET_DIR=$root/target/python PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

snapshot "$scratch/repository"
for environment in wheel git; do run python3 -m venv "$scratch/$environment"; done
tools=$scratch/wheel/bin
run "$tools/pip" install --quiet --no-compile --requirement $package/requirements-test.txt

run "$tools/ruff" check
run "$tools/ruff" format --check

bash ci/wheels.sh "$scratch/wheels" x86_64
wheel=$(ls "$scratch"/wheels/*manylinux2014_x86_64*.whl)
"$tools/python" -m zipfile --list "$wheel" | grep licenses/LICENSE-THIRD-PARTY || fail "the wheel lacks the licences"
# Its users have no Rust, so the wheel is installed and tested with nothing but its own tools on the path.
without_rust=(env PATH="$tools")
run "${without_rust[@]}" pip install --quiet "$wheel"
run "$scratch/git/bin/pip" install --quiet --no-compile pytest "git+file://$scratch/repository#subdirectory=$package"

cd $package
run "${without_rust[@]}" python -m pytest --quiet -p no:cacheprovider
# This one has NumPy alone, which is all that the package may need.
run "$scratch/git/bin/python" -m pytest --quiet -p no:cacheprovider --ignore tests/test_containers.py --ignore tests/test_sparse.py
run "$tools/mypy" --cache-dir "$scratch/mypy" python tests benchmark.py licenses.py sweep.py
(cd "$scratch" && run "$tools/python" -m mypy.stubtest rscl)
