#!/bin/sh
# rustdoc with its unstable JSON output allowed. Were the variable set for Cargo too, build scripts
# would see it and every dependency would be built again.
RUSTC_BOOTSTRAP=1 exec rustdoc "$@"
