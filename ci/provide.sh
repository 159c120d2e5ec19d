#!/usr/bin/env bash
# provide.sh INSTALL STAGES...: names the packages that the stages lack, and installs them if INSTALL is `true`.
source "$(dirname "$0")/common.sh"
install=$1
shift

needed=$(for stage in "$@"; do awk -v stage="$stage" '$1 == stage { for (i = 2; i <= NF; i++) print $i }' ci/packages.txt; done | sort -u)
debian=()
for package in $needed; do
    if [[ $package == vendors ]]; then
        continue
    elif ! command -v dpkg-query >/dev/null; then
        echo "warning: this is not Debian, so the equivalent of $package is taken to be installed" >&2
    elif ! dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
        debian+=("$package")
    fi
done

as_root() { if ((EUID)); then run sudo "$@"; else run "$@"; fi; }
blas_defaults() { update-alternatives --get-selections | awk '$1 ~ /blas|blis|lapack/ { print $1, $3 }' | sort; }

# Debian makes a new BLAS or LAPACK every program's default if it ranks above the present one.
restore_defaults() {
    comm -23 "$scratch/defaults" <(blas_defaults) >"$scratch/displaced"
    while read -r name file; do as_root update-alternatives --set "$name" "$file"; done <"$scratch/displaced"
    [[ -z $(comm -23 "$scratch/defaults" <(blas_defaults)) ]] || fail "the default BLAS or LAPACK has changed"
}

if ((${#debian[@]})); then
    echo "Missing from Debian, which needs root and installs for the whole machine: ${debian[*]}" >&2
    [[ $install == true ]] || fail "packages are missing; pass --install to get them"
    blas_defaults >"$scratch/defaults"
    as_root apt-get -q update
    status=0
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -q install --yes --no-install-recommends "${debian[@]}" || status=$?
    restore_defaults
    ((status == 0)) || fail "apt-get failed"
fi

if grep -qx vendors <<<"$needed"; then "$XTASK" pinned "$install"; fi
