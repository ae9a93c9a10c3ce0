#!/bin/sh
# install.sh PREFIX [LIBRARY]: installs the library, its C header and its pkg-config file.
set -eu
here=$(dirname "$0")
prefix=${1:?usage: install.sh PREFIX [LIBRARY]}
library=${2:-$here/../target/release/libtilerun_lapack.so}
if [ ! -f "$library" ]; then
    echo "$library is missing; run: cargo build --release -p tilerun-lapack" >&2
    exit 2
fi
install -d "$prefix/lib/pkgconfig" "$prefix/include"
install -m 755 "$library" "$prefix/lib/libtilerun_lapack.so"
install -m 644 "$here/include/tilerun_lapack.h" "$prefix/include"
install -m 644 "$here/tilerun-lapack.pc" "$prefix/lib/pkgconfig"
