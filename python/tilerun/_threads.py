"""Shares the cores with the program's other thread pools."""

from __future__ import annotations

import functools
import os
import warnings
from typing import Any

from . import _library

# An idle thread of OpenBLAS spins for 2 to this power of cycles: about as long as one
# of tilerun. Its default of 28 holds the cores for a tenth of a second after each call.
OPENBLAS_SPIN = 20


def shorten_openblas_spin() -> None:
    """OpenBLAS reads the variable when it is loaded."""
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", str(OPENBLAS_SPIN))


def register(threadpoolctl: Any) -> None:
    """Have threadpoolctl list and limit the library as a BLAS."""
    if not hasattr(threadpoolctl, "register"):
        message = (
            "threadpoolctl cannot limit tilerun's threads: upgrade it to 3.2 or later"
        )
        warnings.warn(message, RuntimeWarning)
        return

    class Controller(threadpoolctl.LibController):
        user_api = "blas"
        internal_api = "tilerun"
        filename_prefixes = (_library.NAME,)
        check_symbols = ("tilerun_get_num_threads",)

        def get_num_threads(self) -> int:
            return int(self.dynlib.tilerun_get_num_threads())

        def set_num_threads(self, num_threads: int) -> None:
            self.dynlib.tilerun_set_num_threads(num_threads)

        def get_version(self) -> str:
            return _version()

    threadpoolctl.register(Controller)


@functools.lru_cache(maxsize=None)
def _version() -> str:
    from importlib import metadata  # It takes longer to import than this whole package.

    return metadata.version("tilerun")
