"""Says so when the calls of NumPy or SciPy will not arrive in the library."""

from __future__ import annotations

import ctypes
import sys
import warnings
from types import ModuleType

from . import _elf, _imports, _library

# Of each package, the extension module that calls LAPACK.
CALLERS = {"numpy.linalg._umath_linalg": "NumPy", "scipy.linalg._flapack": "SciPy"}
# Both call this routine, and its spelling there is that of all the others.
ROUTINE = "dgesv"


def missed_modules() -> list[str]:
    """Those that were loaded without the library, which is when symbols are bound."""
    return [] if _library.is_loaded() else [m for m in CALLERS if m in sys.modules]


def check(missed: list[str]) -> None:
    """Warn about the `missed` modules now, and about any other when it is imported."""
    for module in CALLERS:
        if module not in missed:
            _imports.when_imported(module, _check_build)
    if missed:
        packages = " and ".join(CALLERS[module] for module in missed)
        warnings.warn(
            f"tilerun.install() came after the import of {packages}, whose calls will "
            "not reach tilerun. Call it before any other import (in a notebook, "
            "restart the kernel first), or run the program with `python -m tilerun`",
            RuntimeWarning,
            stacklevel=3,
        )


def _check_build(module: ModuleType) -> None:
    package = CALLERS[module.__name__]
    obstacle = _obstacle(module)
    if obstacle:
        message = f"this build of {package} does not run on tilerun: {obstacle}"
        warnings.warn(message, RuntimeWarning)


def _obstacle(module: ModuleType) -> str | None:
    try:
        symbols = _elf.imported_symbols(getattr(module, "__file__", ""))
    except (OSError, ValueError) as error:
        return f"its symbols cannot be read ({error})"
    symbol = next((name for name in symbols if _is_routine(name)), None)
    if symbol is None:
        return "it has its LAPACK linked in"
    ours = _address(_library.load(), symbol)
    if ours is None:
        return f"it calls LAPACK by names such as {symbol}, which tilerun does not have"
    if ours != _address(ctypes.CDLL(None), symbol):
        return f"a library that was loaded before tilerun takes its calls of {symbol}"
    if getattr(module, "_ilp64", False) and "64" not in symbol:
        # Its symbols are bound by now, so its results would be wrong.
        raise ImportError(
            f"this build of NumPy passes 64-bit integers to {symbol}, where tilerun "
            "takes 32-bit ones. Run it without tilerun, or install NumPy from PyPI"
        )
    return None


def _is_routine(symbol: str) -> bool:
    """With any prefix and suffix, but not a longer name such as `dgesvd`."""
    _, found, suffix = symbol.lower().partition(ROUTINE)
    return bool(found) and not suffix[:1].isalpha()


def _address(library: ctypes.CDLL, symbol: str) -> int | None:
    return ctypes.cast(getattr(library, symbol, 0), ctypes.c_void_p).value
