#!/bin/sh
# system.sh LIBRARY: installs libblas.so.3 into a scratch folder, and runs Debian's NumPy, R and
# Octave on it, with the reference LAPACK above it.
#
#     apt-get install libblas3 liblapack3 python3-scipy r-base-core octave
set -eu
here=$(dirname "$0")
library=${1:?usage: system.sh LIBRARY}
prefix=$(mktemp -d)
trap 'rm -r "$prefix"' EXIT
"$here/../../lapack/install.sh" "$prefix" "$library"
system=/usr/lib/$(cc -print-multiarch)
blas=$prefix/lib/tilerun

symbols() {
    nm -D --defined-only --format=just-symbols "$@" | sort -u
}
symbols "$blas/libblas.so.3" "$library" >"$prefix/ours"
if symbols "$system/blas/libblas.so.3" | grep -vxFf "$prefix/ours"; then
    echo "libblas.so.3 lacks these symbols of the reference" && exit 1
fi

# R puts its own folders first, unless it is told others.
export LD_LIBRARY_PATH="$blas:$system/lapack" R_LD_LIBRARY_PATH="$blas:$system/lapack:/usr/lib/R/lib"

# check NAME COMMAND...: the program must pass, and load no other BLAS. Calls of levels 1 to 3 must
# arrive, some of them from the reference LAPACK.
check() {
    name=$1 && shift
    if ! TILERUN_VERBOSE=1 LD_DEBUG=libs LD_DEBUG_OUTPUT="$prefix/$name.loaded" "$@" >"$prefix/log" 2>&1; then
        cat "$prefix/log" && exit 1
    fi
    if grep -h 'calling init: .*blas[^/]*\.so' "$prefix/$name.loaded".* | grep -v -e "$blas" -e /python3/; then
        echo "$name loaded another BLAS" && exit 1
    fi
    for routine in dnrm2_ dgemv_ dgemm_; do
        grep -q "first call of $routine" "$prefix/log" || { echo "$name never called $routine" && exit 1; }
    done
    echo "system: $name passes, and calls $(grep -c 'first call of' "$prefix/log") routines"
}

check NumPy /usr/bin/python3 "$here/system/jobs.py"
check R Rscript "$here/system/jobs.R"
check Octave octave-cli --norc --no-history "$here/system/jobs.m"

cc -I"$prefix/include" "$here/linked.c" -o "$prefix/linked" -L"$blas" -lblas
readelf -d "$prefix/linked" | grep -q 'NEEDED.*libtilerun_lapack.so'
LD_LIBRARY_PATH=$blas:$prefix/lib "$prefix/linked"
echo "system: a program links with -lblas"
