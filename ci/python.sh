#!/usr/bin/env bash
# The Python package: linted, typed, installed from a git URL, and tested from its wheel on the newest and the oldest Python and NumPy.
source "$(dirname "$0")/common.sh"
package=crates/rscl-python
export CARGO_TARGET_DIR=$root/target/python PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

# environment VERSION FOLDER: a Python of that version, with pip.
environment() {
    PYENV_VERSION=$1 "python$1" -m venv "$2" 2>/dev/null && return
    command -v micromamba >/dev/null || fail "Python $1 is missing, and so is micromamba to get it"
    run micromamba create --quiet --yes --prefix "$2" --channel conda-forge "python=$1" pip
}

snapshot "$scratch/repository"
environment 3.15 "$scratch/wheel"
tools=$scratch/wheel/bin
run "$tools/pip" install --quiet --no-compile --requirement $package/requirements-test.txt

run "$tools/ruff" check
run "$tools/ruff" format --check

run "$tools/mypy" --cache-dir "$scratch/mypy" --config-file $package/pyproject.toml $package/{python,*.py}

bash ci/wheels.sh "$scratch/wheels" x86_64
wheel=$(ls "$scratch"/wheels/*manylinux2014_x86_64*.whl)
"$tools/python" -m zipfile --list "$wheel" | grep licenses/LICENSE-THIRD-PARTY || fail "the wheel lacks the licences"

# The oldest Python and NumPy that the package admits, with nothing else that it could come to need.
version=$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' $package/pyproject.toml)
numpy=$(sed -n 's/^dependencies = \["numpy>=\(.*\)"\]/\1/p' $package/pyproject.toml)
environment "$version" "$scratch/oldest"
oldest=$scratch/oldest/bin/python
run "$oldest" -m pip install --quiet --no-compile pytest "numpy==$numpy"

# An install from git is checked for its packaging, which needs no optimised kernels.
# It is checked out as Git for Windows does by default, with CRLF.
GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=core.autocrlf GIT_CONFIG_VALUE_0=true CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
    run "$oldest" -m pip install --quiet "git+file://$scratch/repository#subdirectory=$package"
run "$oldest" -c "import inspect, rscl; inspect.signature(rscl.divide); assert rscl.norm(rscl.divide([6, 8], 2)) == 5"
for licence in LICENSE-{MIT,APACHE}; do cmp $licence "$(find "$scratch/oldest" -path "*/rscl-*/licenses/$licence")"; done
run "$oldest" -m pip install --quiet --force-reinstall --no-deps "$wheel"

# Its users have no Rust, so the wheel is installed and tested with nothing but its own tools on the path.
without_rust=(env PATH="$tools")
run "${without_rust[@]}" pip install --quiet "$wheel"
cd $package
run "${without_rust[@]}" python -m pytest --quiet -p no:cacheprovider --ignore tests/test_anndata.py
run "$oldest" -m pytest --quiet -p no:cacheprovider --ignore=tests/test_{chunks,containers,sparse,anndata}.py
# AnnData needs h5py, which has no wheel for the newest Python.
run "$oldest" -m pip install --quiet --no-compile "numpy==$numpy" anndata==0.11.4 pandas==2.3.3 scipy==1.15.3
run "$oldest" -m pytest --quiet -p no:cacheprovider tests/test_anndata.py
(cd "$scratch" && run "$tools/python" -m mypy.stubtest rscl)
