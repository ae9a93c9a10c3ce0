"""The process that holds one library, and times a case for each line of its input."""

import ctypes
import json
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
from cases import Case
from problems import Argument, Problem
from spectral import SpectralMaker

# A shorter call is made once untimed, to load code, start threads and touch workspace.
WARM_UP_FLOPS = 1e10


def marshal(arguments: list[Argument]) -> list[object]:
    """Fortran's convention: pointers, and then the length of each string."""
    pointers: list[object] = []
    lengths: list[object] = []
    for argument in arguments:
        if isinstance(argument, str):
            pointers.append(ctypes.c_char_p(argument.encode()))
            lengths.append(ctypes.c_size_t(1))
        elif isinstance(argument, int):
            pointers.append(ctypes.byref(ctypes.c_int(argument)))
        else:
            pointers.append(ctypes.c_void_p(argument.ctypes.data))
    return pointers + lengths


def median_call(
    function: Callable[..., object], problem: Problem, seconds: float
) -> float:
    """Call for at least `seconds`, and return how long the median call took."""
    pointers = marshal(problem.arguments)
    calls: list[float] = []
    deadline = time.perf_counter() + seconds
    while not calls or time.perf_counter() < deadline:
        for array, start in [(problem.out, problem.start), *problem.others]:
            array[...] = start
        begin = time.perf_counter()
        value = function(*pointers)
        calls.append(time.perf_counter() - begin)
    if problem.terms:
        problem.out[...] = value
    return statistics.median(calls)


def serve(path: str) -> None:
    """Answer each request with Gflop/s, or with a word for why there is no rate."""
    library, current = ctypes.CDLL(path), ""
    for line in sys.stdin:
        text, seconds = json.loads(line)
        case, fresh = Case.parse(text), text != current
        names = [f"scipy_{case.routine}_", f"{case.routine}_"]
        found = [getattr(library, name) for name in names if hasattr(library, name)]
        answer: float | str = "absent"
        if found:
            if fresh:
                current, problem = text, SpectralMaker(case).make()
                if problem.terms:
                    found[0].restype = np.ctypeslib.as_ctypes_type(problem.out.dtype)
                if case.flops < WARM_UP_FLOPS:
                    median_call(found[0], problem, 0)
            answer = case.flops / median_call(found[0], problem, seconds) / 1e9
            if fresh and not problem.is_solved():
                answer = "WRONG"
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])
