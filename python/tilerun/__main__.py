"""usage: python -m tilerun [--summary] (SCRIPT | -m MODULE | -c CODE) [ARGUMENT ...]

Runs a Python program, and its child processes, with tilerun as their BLAS and LAPACK.
Python's own options may come before the program.

  --summary   end with the calls and the time of each routine, on standard error
"""

from __future__ import annotations

import os
import signal
import site
import sys
import time
from typing import NoReturn

from . import _library, _summary, install


def as_started(part: str) -> list[str]:
    """The `cmdline` or the `environ` of this process, before Python changed them."""
    with open(f"/proc/self/{part}", "rb") as file:
        return [os.fsdecode(word) for word in file.read().split(b"\0")[:-1]]


def interpreter() -> list[str]:
    """This Python, with the options that it was given before `-m tilerun`."""
    words = as_started("cmdline")
    *options, last = words[1 : len(words) - len(sys.argv[1:])]
    if last == "tilerun" and options:
        last = options.pop() + last
    # As in `-um tilerun`, options may share a word with `-m`.
    joined = last.rpartition("mtilerun")[0]
    return [sys.executable, *options, *([joined] if len(joined) > 1 else [])]


def warn_if_outside_site() -> None:
    """Python reads `tilerun.pth` only in its own folders of packages."""
    folder = os.path.dirname(os.path.dirname(_library.PATH))
    if sys.flags.no_site or folder not in [
        *site.getsitepackages(),
        site.getusersitepackages(),
    ]:
        print(
            f"tilerun: {folder} is not among Python's site packages, so threadpoolctl "
            "will not see tilerun and NumPy's build is not checked, unless the program "
            "calls tilerun.install()",
            file=sys.stderr,
            flush=True,
        )


def run_with_summary(command: list[str]) -> NoReturn:
    """Wait for the program, so that the summary comes however it ends."""
    import resource
    import subprocess
    import tempfile

    with tempfile.NamedTemporaryFile(prefix="tilerun-summary-") as counts:
        counts.truncate(_summary.FILE_BYTES)
        os.environ[_summary.VARIABLE] = counts.name
        start = time.perf_counter()
        program = subprocess.Popen(command, close_fds=False)
        # A terminal sends its interrupt to the program too.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for passed_on in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(passed_on, lambda number, _: program.send_signal(number))
        status = program.wait()
        table = _summary.table(counts.read(), time.perf_counter() - start)
    print(table, file=sys.stderr, flush=True)
    if status < 0:
        # A shell stops its script only if it sees the signal itself. Any core file
        # stays the program's.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    sys.exit(status)


def main() -> NoReturn:
    summary = sys.argv[1:2] == ["--summary"]
    program = sys.argv[2:] if summary else sys.argv[1:]
    if not program or program[0] in ("-h", "--help"):
        print(__doc__, end="", file=sys.stdout if program else sys.stderr)
        sys.exit(0 if program else 2)
    try:
        install()
    except OSError as error:
        sys.exit(f"tilerun: {error}")
    warn_if_outside_site()
    # Python sets this in the C locale, which would keep the next one out of UTF-8 mode.
    if not any(word.startswith("LC_CTYPE=") for word in as_started("environ")):
        os.environ.pop("LC_CTYPE", None)
    # A new interpreter gives the program its own `__main__`, `sys.path` and tracebacks.
    command = interpreter() + program
    if summary:
        run_with_summary(command)
    os.execv(sys.executable, command)


if __name__ == "__main__":
    main()
