#!/usr/bin/env bash
# run.sh INSTALL STAGES...: provides the stages' packages, runs the stages, and prints how long each took.
# With no stage named, it runs all, in the order of packages.txt.
source "$(dirname "$0")/common.sh"
if (($# == 1)); then
    set -- "$1" $(awk '!/^#/ { print $1 }' ci/packages.txt)
    # Installing leaves the CPU idle, so the first stage's build starts now. That stage reports any error.
    cargo test --quiet --locked --release -p rscl-tests --tests --no-run &>/dev/null &
fi
bash ci/provide.sh "$@"
shift
printf '%-10s %5d s\n' packages $SECONDS >"$scratch/times"

# Every stage leaves a core idle for long stretches, so three workers take them in turn. Each prints a
# stage's output when it ends, or as it comes if there is only one stage.
work() {
    for stage in "$@"; do
        if [[ -e $scratch/failed ]] || ! mkdir "$scratch/$stage" 2>/dev/null; then continue; fi
        echo "== $stage starts" >&2
        local start=$SECONDS verdict=passed
        if (($# == 1)); then
            bash "ci/$stage.sh" || verdict=FAILED
        else
            bash "ci/$stage.sh" &>"$scratch/$stage/log" || verdict=FAILED
            cat "$scratch/$stage/log"
        fi
        printf '%-10s %5d s  %s\n' "$stage" $((SECONDS - start)) $verdict | tee -a "$scratch/times" | sed 's/^/== /' >&2
        [[ $verdict == passed ]] || echo "$stage" >>"$scratch/failed"
    done
}
# A job in the background ignores Ctrl-C, so it is passed on.
trap 'trap - TERM; kill 0' INT
work "$@" &
work "$@" &
work "$@"
wait

echo
cat "$scratch/times"
printf '%-10s %5d s\n' "in all" $SECONDS
[[ ! -e $scratch/failed ]] || fail "failed: $(xargs <"$scratch/failed")"
