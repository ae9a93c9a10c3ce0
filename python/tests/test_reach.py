"""The calls of NumPy and SciPy arrive, or the user is told why not."""

import sys
import sysconfig

import pytest

INSTALL = "import tilerun; tilerun.install()\n"
NUMPY = "import numpy; assert numpy.linalg.solve([[2.0]], [6.0]) == 3\n"
SCIPY = (
    "import scipy.linalg; assert scipy.linalg.lapack.dposv([[4.0]], [8.0])[1] == 2\n"
)

# As much of NumPy's extension module as tilerun looks at.
MODULE = """
#include <Python.h>
void ROUTINE(void);
void dgesvd_(void);
void (*routines[])(void) = {dgesvd_, ROUTINE};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_umath_linalg", NULL, -1};
PyObject *PyInit__umath_linalg(void) {
    PyObject *module = PyModule_Create(&definition);
    PyModule_AddIntConstant(module, "_ilp64", ILP64);
    return module;
}
"""
IMPORT = "import numpy.linalg._umath_linalg\n"


@pytest.fixture
def build_numpy(run, tmp_path):
    """Builds a stand-in for NumPy that calls `symbol`, and the LAPACK that has it."""

    def build(symbol, linked_in=False, ilp64=False):
        (tmp_path / "numpy/linalg").mkdir(parents=True)
        (tmp_path / "numpy/__init__.py").touch()
        (tmp_path / "module.c").write_text(MODULE)
        (tmp_path / "lapack.c").write_text(
            "void ROUTINE(void) {} void dgesvd_(void) {}"
        )
        cc = ["cc", "-shared", "-fPIC", f"-DROUTINE={symbol}", f"-DILP64={ilp64:d}"]
        run(*cc, "lapack.c", "-o", "lapack.so")
        lapack = (
            ["lapack.c", "-Wl,-Bsymbolic"] if linked_in else [tmp_path / "lapack.so"]
        )
        include = "-I" + sysconfig.get_path("include")
        run(*cc, include, "module.c", *lapack, "-o", "numpy/linalg/_umath_linalg.so")

    return build


def test_install_reaches_numpy_and_scipy_without_a_warning(python):
    done = python("-Werror::RuntimeWarning", "-c", INSTALL + NUMPY + INSTALL + SCIPY)
    assert done.calls("dgesv") and done.calls("dposv")


def test_install_reaches_child_processes(python):
    child = f"import subprocess; subprocess.check_call({[sys.executable, '-c', NUMPY]})"
    assert python("-c", INSTALL + child).calls("dgesv")


def test_install_after_numpy_says_what_to_do_and_still_reaches_scipy(python):
    done = python("-c", NUMPY + INSTALL + NUMPY + SCIPY)
    assert "<string>:2: RuntimeWarning" in done.stderr
    assert "after the import of NumPy," in done.stderr
    assert "restart the kernel" in done.stderr
    assert done.calls("dposv") and not done.calls("dgesv")


def test_install_is_never_late_under_the_launcher(launch):
    assert launch("-Werror::RuntimeWarning", "-c", NUMPY + INSTALL).calls("dgesv")


@pytest.mark.parametrize(
    "symbol", ["dgesv_", "dgesv_64_", "scipy_dgesv_", "scipy_dgesv_64_"]
)
def test_a_build_with_known_names_has_no_warning(symbol, build_numpy, launch):
    build_numpy(symbol, ilp64="64" in symbol)
    assert launch("-c", IMPORT).stderr == ""


def test_a_build_with_other_names_is_named(build_numpy, launch):
    build_numpy("dgesv_64", ilp64=True)
    warning = (
        "NumPy does not run on tilerun: it calls LAPACK by names such as dgesv_64,"
    )
    assert warning in launch("-c", IMPORT).stderr


def test_a_build_with_its_lapack_inside_is_named(build_numpy, python):
    build_numpy("dgesv_", linked_in=True)
    assert "has its LAPACK linked in" in python("-c", INSTALL + IMPORT).stderr


def test_a_lapack_that_comes_first_is_named(build_numpy, python):
    build_numpy("dgesv_")
    done = python("-c", INSTALL + IMPORT, LD_PRELOAD="./lapack.so")
    assert "loaded before tilerun takes its calls of dgesv_" in done.stderr


def test_wide_integers_under_plain_names_are_refused(build_numpy, launch):
    build_numpy("dgesv_", ilp64=True)
    error = "ImportError: this build of NumPy passes 64-bit integers to dgesv_"
    assert error in launch("-c", IMPORT, status=1).stderr
