#!/usr/bin/env bash
# objdump.sh FOLDER: builds GNU objdump for the SPU, as FOLDER/objdump. No distribution ships one.
# It needs Debian's binutils-source, flex and a C compiler, and takes some minutes.
set -euo pipefail
mkdir -p "$1"
folder=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
tar xf /usr/src/binutils/binutils-*.tar.xz --strip-components=1
mkdir build
cd build
../configure --target=spu-elf --disable-nls --disable-werror --disable-libctf \
    --without-zstd --without-debuginfod CFLAGS=-O0 >/dev/null
make -s -j"$(nproc)" MAKEINFO=true all-binutils >/dev/null
cp binutils/objdump "$folder"
