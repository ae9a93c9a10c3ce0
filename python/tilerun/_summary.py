"""The calls and the time of each routine, which all processes add to one file."""

from __future__ import annotations

import struct

VARIABLE = "TILERUN_SUMMARY_FILE"
# As in lapack/src/abi/summary.rs: a key, the calls, their nanoseconds and the symbol.
ROW = struct.Struct("=8xQQ40s")
FILE_BYTES = 4096 * ROW.size


def table(counts: bytes, seconds: float) -> str:
    """The text for a file's `counts`, after a run of `seconds`."""
    rows = [
        (nanoseconds / 1e9, calls, name.rstrip(b"\0").decode())
        for calls, nanoseconds, name in ROW.iter_unpack(counts)
        if calls
    ]
    if not rows:
        return f"tilerun: no call arrived in a run of {seconds:.3f} s"
    inside, all_calls = sum(row[0] for row in rows), sum(row[1] for row in rows)
    width = max(len("routine"), *(len(row[2]) for row in rows))
    lines = [
        f"tilerun: {all_calls} calls took {inside:.3f} s in a run of {seconds:.3f} s",
        f"{'routine':{width}} {'calls':>10} {'seconds':>10} {'mean, us':>12}",
    ]
    lines += (
        f"{name:{width}} {calls:10} {time:10.4f} {time / calls * 1e6:12.1f}"
        for time, calls, name in sorted(rows, reverse=True)
    )
    return "\n".join(lines)
