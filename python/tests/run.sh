#!/usr/bin/env bash
# run.sh [PART...]: builds the wheel, and tests it in new environments outside the checkout.
#
#   pip      The package's tests, beside PyPI's NumPy and SciPy.
#   suites   The linalg suites of those two, under python -m tilerun.
#   debian   The package's tests, beside Debian's NumPy and SciPy.
#
# With no PART, it runs all three. TILERUN_CARGO_FLAGS chooses another build than the release.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
cd "$scratch"

python3 -m venv pypi
pypi/bin/pip wheel "$root/python"
pypi/bin/pip install tilerun-*.whl 'numpy==2.4.*' 'scipy==1.17.*' threadpoolctl joblib pytest hypothesis

# package_tests ENVIRONMENT [FLAG...]
package_tests() {
    "$1/bin/python" -B -m pytest -q -p no:cacheprovider "$root/python/tests" "${@:2}"
}

pip() {
    package_tests pypi
}

suites() {
    # NumPy passes 64-bit integers, and SciPy 32-bit ones.
    "$root/tests/netlib/python_suites.py" package --python "$scratch/pypi/bin/python" \
        --expect scipy_dgesv_64_,scipy_zheevd_64_,scipy_cblas_dgemm64_,scipy_dgetrf_,scipy_zheevr_
}

debian() {
    /usr/bin/python3 -m venv --system-site-packages debian
    debian/bin/pip install tilerun-*.whl 'threadpoolctl>=3.2' 'joblib>=1.3'
    package_tests debian
}

[ $# -gt 0 ] || set -- pip suites debian
for part; do
    case $part in
    pip | suites | debian) echo "-- $part"; "$part" ;;
    *) echo "usage: $0 [pip] [suites] [debian]" >&2 && exit 2 ;;
    esac
done
