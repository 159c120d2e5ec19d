#!/bin/sh
# seal-archive.sh ARCHIVE SHARED OUTPUT: makes an archive that defines only what SHARED exports.
#
# Rust's own archive also defines sqrt, __divdc3 and more, which would replace the program's.
set -eu
folder=$(dirname "$3")
if [ "$(uname)" = Darwin ]; then
    nm -gUj "$2" >"$folder/exports"
    ld -r -all_load "$1" -exported_symbols_list "$folder/exports" -o "$folder/rscl.o"
else
    nm -D --defined-only "$2" | awk '{ print $3 }' >"$folder/exports"
    ld -r --gc-sections --force-group-allocation $(sed 's/^/-u /' "$folder/exports") "$1" -o "$folder/whole.o"
    # LAPACK's names are weak, so that a program may still define one itself.
    objcopy -R .llvmbc -R .llvmcmd --strip-unneeded --keep-global-symbols "$folder/exports" \
        $(sed -n 's/.*_$/-W &/p' "$folder/exports") "$folder/whole.o"
    # Rust links pthread_key_create. A static libgfortran takes that to mean that all of these are
    # linked too, and crashes if they are not.
    threads=$(printf -- '-u pthread_%s ' create join self getspecific setspecific key_delete \
        mutex_init mutex_destroy mutex_lock mutex_trylock mutex_unlock cond_init cond_destroy cond_wait \
        cond_broadcast rwlock_rdlock rwlock_tryrdlock rwlock_wrlock rwlock_trywrlock rwlock_unlock)
    ld -r $threads "$folder/whole.o" -o "$folder/rscl.o"
fi
ar rcs "$3" "$folder/rscl.o"
