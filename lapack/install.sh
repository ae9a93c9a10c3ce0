#!/bin/sh
# install.sh PREFIX [LIBRARY]: installs the library, its C header and its pkg-config file.
# PREFIX/lib/tilerun gets a libblas.so.3, for which it needs a C compiler.
set -eu
here=$(dirname "$0")
prefix=${1:?usage: install.sh PREFIX [LIBRARY]}
library=${2:-$here/../target/release/libtilerun_lapack.so}
if [ ! -f "$library" ]; then
    echo "$library is missing; run: cargo build --release -p tilerun-lapack" >&2
    exit 2
fi
install -d "$prefix/lib/pkgconfig" "$prefix/lib/tilerun" "$prefix/include"
install -m 755 "$library" "$prefix/lib/libtilerun_lapack.so"
install -m 644 "$here/include/tilerun_lapack.h" "$prefix/include"
install -m 644 "$here/tilerun-lapack.pc" "$prefix/lib/pkgconfig"

# It names the folder in full, since it may be reached by a link from anywhere.
${CC:-cc} -O2 -shared -fPIC -I"$here/include" "$here/libblas.c" -o "$prefix/lib/tilerun/libblas.so.3" \
    -Wl,-soname,libblas.so.3,-rpath,"$(cd "$prefix/lib" && pwd)" -L"$prefix/lib" -ltilerun_lapack
echo 'INPUT(libblas.so.3 ../libtilerun_lapack.so)' >"$prefix/lib/tilerun/libblas.so"
