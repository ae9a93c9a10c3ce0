#!/bin/sh
# The peak memory of the largest of four ranks, beside that of one rank, for whole solves.
# Usage: memory.sh [N [METHOD...]]. Needs GNU time, and the driver built with `--features mpi`.
set -eu
tilerun=${TILERUN:-target/release/tilerun}
n=${1:-8192}
[ $# -gt 1 ] && shift || set -- cholesky lu qr
peaks=$(mktemp)
trap 'rm -f "$peaks"' EXIT

# In KiB, for these ranks and this method.
peak() {
    : >"$peaks"
    mpirun --oversubscribe --mca pml ob1 --mca btl self,vader -n "$1" \
        /usr/bin/time --format %M --append --output "$peaks" \
        "$tilerun" solve --random "$n" --method "$2" --backend mpi --threads 1 >/dev/null || exit
    sort -n "$peaks" | tail -n 1
}

for method; do
    one=$(peak 1 "$method")
    four=$(peak 4 "$method")
    echo "$method: $((one / 1024)) MiB on one rank, $((four / 1024)) MiB on four, $(((100 * four + one / 2) / one))%"
done
