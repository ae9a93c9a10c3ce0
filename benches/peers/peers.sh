#!/bin/sh
# Runs main.py with the peer libraries installed. See `peers.sh --help`.
# OpenBLAS, AMD's AOCL and Intel's MKL come from PyPI on first use, about 1 GB.
set -eu
venv=${PEERS_VENV:-${XDG_CACHE_HOME:-$HOME/.cache}/tilerun-peers}
if [ ! -e "$venv/ready" ]; then
  python3 -m venv "$venv"
  "$venv/bin/pip" install -q --disable-pip-version-check numpy scipy scipy-openblas32 mkl >&2
  "$venv/bin/pip" install -q --disable-pip-version-check --no-deps aoclda >&2
  touch "$venv/ready"
fi
PYTHONDONTWRITEBYTECODE=1 exec "$venv/bin/python" -u "$(dirname "$0")/main.py" "$@"
