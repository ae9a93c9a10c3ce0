#!/usr/bin/env bash
# valgrind.sh [ARGUMENT...]: runs the tests of the crates that have unsafe code under Valgrind.
# Arguments for `cargo test` take the place of that list.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- --workspace --test backend --test host --test spe --test lapack --test kernels

skipped=(
    # Each takes minutes there, and smaller tests take the same paths.
    on_1_to_16_workers the_same_schedule_twice bound_by_memory_or
    # These cap or fill the address space, which Valgrind shares.
    without_room four_billion cannot_start_threads
)

# Valgrind has no AVX-512, and runs one thread at a time, so a polling one must give way.
TILERUN_ISA=avx2 cargo test "$@" \
    --config 'target."cfg(all())".runner = "valgrind -q --error-exitcode=1 --fair-sched=yes"' \
    -- --test-threads 1 "${skipped[@]/#/--skip=}"
