#!/usr/bin/env bash
# run.sh [PART...]: installs the last commit outside the checkout, in each way that a user can, and
# solves a system with it.
#
#   library    A new project that depends on the library. It times the clean release build.
#   cli        cargo install --git, from a file:// URL.
#   packages   The crates that cargo package makes, with nothing else of the repository.
#   debug      That project's debug build, without and with the profile of the manual.
#
# With no PART, it runs the first three.
set -euo pipefail
root=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git clone -q "$root" "$scratch/tilerun"
url=file://$scratch/tilerun
export CARGO_TARGET_DIR=$scratch/target
TIMEFORMAT='built in %0R s, with %0U s of CPU'

# new_project NAME DEPENDENCY: makes a project, and enters it.
new_project() {
    cargo new -q --vcs none "$scratch/$1"
    cd "$scratch/$1"
    cp "$scratch/tilerun/tests/install/program.rs" src/main.rs
    echo "tilerun = $2" >>Cargo.toml
}

# solve_sample COMMAND: its status says whether the answer passed its check.
solve_sample() {
    "$1" solve "$scratch"/tilerun/samples/{springs.mtx,forces.csv}
}

library() {
    new_project library "{ git = \"$url\" }"
    cargo fetch -q
    time CARGO_TARGET_DIR=$scratch/clean cargo build -q --release
    "$scratch/clean/release/library"
}

cli() {
    # The crates of the registry that `library` has compiled serve again.
    cargo install -q --git "$url" tilerun-cli --root "$scratch/prefix" --target-dir "$scratch/clean"
    solve_sample "$scratch/prefix/bin/tilerun"
}

packages() {
    # Cargo's own check compiles the kernels twice. The builds below check the same files, and run them.
    cd "$scratch/tilerun"
    cargo package -q --workspace --exclude 'tilerun-bench-*' --no-verify
    mkdir "$scratch/crates"
    local crate name
    echo '[patch.crates-io]' >"$scratch/patch.toml"
    for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
        name=$(basename "${crate%-*}")
        mkdir "$scratch/crates/$name"
        tar -xzf "$crate" -C "$scratch/crates/$name" --strip-components 1
        test -s "$scratch/crates/$name/LICENSE-MIT"
        echo "$name = { path = \"crates/$name\" }" >>"$scratch/patch.toml"
    done

    new_project crates/user '"0"'
    cd "$scratch"
    printf '[workspace]\nresolver = "3"\nmembers = ["crates/*"]\nexclude = ["tilerun"]\n' >Cargo.toml
    cat patch.toml >>Cargo.toml
    CARGO_PROFILE_DEV_DEBUG=false cargo build -q --workspace
    rm Cargo.toml Cargo.lock
    solve_sample "$CARGO_TARGET_DIR/debug/tilerun"
    "$CARGO_TARGET_DIR/debug/user" 100
}

debug() {
    new_project debugged "{ git = \"$url\" }"
    time cargo build -q
    "$CARGO_TARGET_DIR/debug/debugged"
    printf '[profile.dev.package.tilerun-tile-kernels]\nopt-level = 3\n' | tee -a Cargo.toml
    time cargo build -q
    "$CARGO_TARGET_DIR/debug/debugged"
}

[ $# -gt 0 ] || set -- library cli packages
for part; do
    case $part in
    library | cli | packages | debug) echo "-- $part"; "$part" ;;
    *) echo "usage: $0 [library] [cli] [packages] [debug]" >&2 && exit 2 ;;
    esac
done
