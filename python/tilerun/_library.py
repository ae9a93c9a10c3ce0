"""Puts the shared library ahead of any other BLAS, in this process and its children."""

from __future__ import annotations

import ctypes
import functools
import os

NAME = "libtilerun_lapack.so"
PATH = os.path.join(os.path.dirname(os.path.abspath(__file__)), NAME)


def is_loaded() -> bool:
    """Whether modules find the library, as they do if a copy was preloaded."""
    return hasattr(ctypes.CDLL(None), "tilerun_private_begin_trace")


@functools.lru_cache(maxsize=None)
def load() -> ctypes.CDLL:
    """The library. Later modules look in it before their own dependencies."""
    # A preloaded copy answers to the name.
    library = ctypes.CDLL(NAME if is_loaded() else PATH, os.RTLD_GLOBAL)
    library.tilerun_private_begin_trace.restype = ctypes.c_bool
    library.tilerun_private_end_trace.restype = ctypes.c_ssize_t
    return library


def preload_in_children() -> None:
    """In a Python child, `tilerun.pth` sees the variable and calls `install`."""
    if NAME in os.environ.get("LD_PRELOAD", ""):
        return
    if " " in PATH:
        # A space would end the path in LD_PRELOAD, and nothing escapes it.
        _prepend("LD_LIBRARY_PATH", os.path.dirname(PATH))
        _prepend("LD_PRELOAD", NAME)
    else:
        _prepend("LD_PRELOAD", PATH)


def _prepend(variable: str, path: str) -> None:
    rest = os.environ.get(variable)
    os.environ[variable] = f"{path}:{rest}" if rest else path
