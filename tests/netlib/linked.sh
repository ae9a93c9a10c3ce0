#!/bin/sh
# linked.sh LIBRARY: installs into a scratch folder, and checks the header and the pkg-config file.
set -eu
here=$(dirname "$0")
library=${1:?usage: linked.sh LIBRARY}
prefix=$(mktemp -d)
trap 'rm -r "$prefix"' EXIT
"$here/../../lapack/install.sh" "$prefix" "$library"
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig" LD_LIBRARY_PATH="$prefix/lib"

for compiler in "cc -x c -std=c99" "c++ -x c++"; do
    # shellcheck disable=SC2046 # The flags are separate words.
    $compiler -Wall -Wextra -pedantic -Werror "$here/linked.c" -o "$prefix/linked" \
        $(pkg-config --cflags --libs tilerun-lapack)
    "$prefix/linked"
    for others in "lapack.h" "lapacke.h cblas.h"; do
        # shellcheck disable=SC2046,SC2086
        printf '#include <%s>\n' $others tilerun_lapack.h |
            $compiler -Wall -Wextra -Werror -fsyntax-only $(pkg-config --cflags tilerun-lapack) -
    done
done

nm -D --defined-only --format=just-symbols "$library" | grep -v ^tilerun_private_ |
    sort >"$prefix/exported"
cc -E -P "$prefix/include/tilerun_lapack.h" | grep -o ' [a-z][a-z0-9_]*(' | tr -d ' (' | sort |
    diff - "$prefix/exported"
echo "linked: C and C++ pass, and the header declares all $(wc -l <"$prefix/exported") symbols"
