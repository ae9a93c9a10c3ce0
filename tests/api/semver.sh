#!/usr/bin/env bash
# Holds the stable crates to the last release with cargo-semver-checks. It sees only the items that
# those crates define themselves, and no types; public_items.py covers the rest.
set -euo pipefail
cd "$(dirname "$0")/../.."

release=b48d96397c89c400ab6b5d0e34325c7c4b5c8ec3
version=0.51.0

PATH=$PWD/target/tools/bin:$PATH
if [ "$(cargo-semver-checks --version 2>/dev/null)" != "cargo-semver-checks $version" ]; then
    # Optimising it takes far longer than it saves. Its own debug profile optimises too.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
        cargo install --quiet --locked --force --root target/tools "cargo-semver-checks@$version"
fi

# A shallow clone lacks the release.
git cat-file -e "$release^{commit}" 2>/dev/null || git fetch --quiet --unshallow

# The optional features add only re-exports and impls for foreign types, which it does not see.
cargo-semver-checks semver-checks --baseline-rev "$release" --release-type minor --default-features \
    -p tilerun -p tilerun-formats -p tilerun-traces
