"""Runs the linear algebra of NumPy and SciPy on tilerun. NumPy stays the API.

Use `python -m tilerun script.py`, or call `install()` before importing NumPy.
"""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterator

from . import _imports, _library, _reach, _threads

__all__ = ["install", "trace"]

_installed = False


def install() -> None:
    """Send the BLAS and LAPACK calls of this process and its children to tilerun.

    Call it before NumPy is imported. A `RuntimeWarning` names each package that it
    cannot reach. A second call does nothing.
    """
    global _installed
    if _installed:
        return
    missed = _reach.missed_modules()
    _library.load()
    _library.preload_in_children()
    _threads.shorten_openblas_spin()
    _imports.when_imported("threadpoolctl", _threads.register)
    _installed = True
    _reach.check(missed)


@contextlib.contextmanager
def trace(path: str | os.PathLike[str]) -> Iterator[None]:
    """Record the schedules of the calls inside, from any thread, as a Chrome trace."""
    if not _installed:
        raise RuntimeError(
            "there is nothing to trace: call tilerun.install() before importing NumPy, "
            "or run the program with `python -m tilerun`"
        )
    library, process, path = _library.load(), os.getpid(), os.path.abspath(path)
    # A bad path is refused before the work, not after it.
    open(path, "ab").close()
    if not library.tilerun_private_begin_trace():
        raise RuntimeError("a trace is open already, by tilerun.trace or TILERUN_TRACE")
    try:
        yield
    finally:
        if os.getpid() == process:
            tasks = library.tilerun_private_end_trace(os.fsencode(path))
            if tasks < 0:
                raise OSError(-tasks, os.strerror(-tasks), path)
            if tasks == 0:
                message = (
                    f"{path} is empty: no call was large enough to have a schedule"
                )
                warnings.warn(message, RuntimeWarning, stacklevel=3)
