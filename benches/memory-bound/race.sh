#!/bin/sh
# Races levels 1 and 2 against OpenBLAS, AOCL and MKL, on 288 MB of data. Options go to `peers.sh race`.
set -eu
cd "$(dirname "$0")/../.."
cargo build --release -p tilerun-bench-memory-bound --lib
race() {
  benches/peers/peers.sh race --lib "tilerun=${CARGO_TARGET_DIR:-target}/release/liblevels.so" \
    --peers openblas,aocl,mkl --rounds 10 --seconds 0.2 "$@"
}
race --routines daxpy,ddot --sizes 18000000 "$@"
race --routines dnrm2 --sizes 36000000 "$@"
race --routines dgemv:N,dgemv:T,dsymv:L,dsymv:U,dtrsv:LNN,dtrsv:LTN,dtrsv:UNN,dtrsv:UTN --sizes 6000 "$@"
