#!/bin/sh
# The cost of an empty task beside that of OpenMP, on the same graph and two threads.
#   benches/tasks/compare.sh [ROUNDS]
# Each round runs both, so that they meet the same machine. Fails unless the median of the rounds'
# ratios is at most one half. Needs a C compiler with OpenMP.
set -eu
cd "$(dirname "$0")/../.."
rounds=${1:-5}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${CC:-cc}" -O2 -fopenmp benches/tasks/omp_tasks.c -o "$work/omp_tasks"
bench() { cargo bench --quiet -p tilerun-host-backend --bench overhead "$@"; }
bench --no-run

for _ in $(seq "$rounds"); do
    theirs=$(OMP_NUM_THREADS=2 "$work/omp_tasks" | awk '{ print $1 }')
    ours=$(bench -- tasks | awk '/2 threads$/ { print $1 }')
    awk -v ours="$ours" -v theirs="$theirs" 'BEGIN {
        if (!(ours > 0 && theirs > 0)) { print "a benchmark gave no figure" > "/dev/stderr"; exit 2 }
        printf "%.2f  tilerun %d ns, OpenMP %d ns per task\n", ours / theirs, ours, theirs
    }' >>"$work/rounds"
done
sort -n "$work/rounds" | awk '{ print; ratio[NR] = $1 }
    END { median = ratio[int(NR / 2) + 1]; print "median ratio", median; exit !(NR > 0 && median <= 0.5) }'
