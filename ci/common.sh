# Sourced by every stage: strict mode, the workspace root, and a scratch folder.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Each configuration is built once and runs for seconds, so the debug profile is set to compile quickly.
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_{DEBUG=false,LTO=off,CODEGEN_UNITS=4}

features=(openblas blas reference dynamic rayon ndarray nalgebra faer)

# Prints a command, runs it, and prints how long it took.
run() {
    local start=$SECONDS status=0
    echo "+ $*" >&2
    "$@" || status=$?
    echo "+ $((SECONDS - start)) s" >&2
    return $status
}

fail() {
    echo "error: $*" >&2
    exit 1
}

# Runs cargo with these arguments, and fails if a filter among them leaves no test to run.
some_tests() {
    local printed
    printed=$(run cargo "$@") || { echo "$printed" && return 1; }
    echo "$printed"
    grep -qE 'test result: ok\. [1-9]' <<<"$printed" || fail "no test ran"
}

# Makes the folder $1 a repository of the working tree, so that a check by git URL sees uncommitted work.
snapshot() {
    mkdir "$1"
    git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$1"
    git -C "$1" init -q
    # As Git for Windows does, a link becomes a file that holds the path.
    find "$1" -type l | while read -r link; do
        path=$(readlink "$link") && rm "$link" && printf %s "$path" >"$link"
    done
    git -C "$1" add -A
    git -C "$1" -c user.name=check -c user.email=check@example.invalid -c commit.gpgsign=false commit -qm snapshot
}

# Fetches Debian's package lists into the scratch folder, with these further options. `apt` gets the
# options that use them, with which `apt-get download` needs no root and changes nothing.
private_apt() {
    mkdir -p "$scratch"/{lists/partial,cache}
    apt=(-q -o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch/cache" -o "APT::Sandbox::User=$(id -un)" "$@")
    run apt-get "${apt[@]}" update
}

# Makes cargo able to build for the target $1: with rustup's standard library if it has one, and else
# with Debian's compiler. `build_std` gets the arguments that build a library which Debian lacks too.
use_target() {
    build_std=()
    [[ ! -d $(rustc --print sysroot)/lib/rustlib/$1 ]] || return 0
    bash "$root/ci/unpack-toolchain.sh" "$root/target/debian-toolchain"
    export RUSTC=$root/target/debian-toolchain/rustc
    [[ $1 != *-linux-* ]] || return 0
    export RUSTC_BOOTSTRAP=1
    # Without backtraces, which no test needs and which take time to build.
    build_std=(-Zbuild-std=std -Zbuild-std-features=panic-unwind)
}
