#!/usr/bin/env python3
"""Race the OpenCL back end's products against the host's GEMM and CLBlast's, in f64.

Our times include the transfers, and CLBlast's do not. All take turns, and the best
round counts. It needs a C compiler, libclblast-dev and ocl-icd-opencl-dev.
Build first: cargo build --release -p tilerun-cli --features opencl
"""

import argparse
import json
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROUTINES = ["gemm", "symm", "syrk", "syr2k", "trmm"]
REPEATS = "3"


def bench(command: Path, routine: str, order: str, backend: str) -> Any:
    flags = ["--sizes", order, "--backend", backend, "--repeat", REPEATS, "--json"]
    return json.loads(subprocess.check_output([command, "bench", routine, *flags]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--order", default="2048")
    parser.add_argument("--rounds", type=int, default=3)
    release = HERE.parents[1] / "target/release/tilerun"
    parser.add_argument("--command", type=Path, default=release)
    args = parser.parse_args()
    rates: dict[str, list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        peer = Path(folder) / "peer"
        libraries = ["-lclblast", "-lOpenCL", "-lm"]
        subprocess.check_call(["cc", "-O2", HERE / "peer.c", "-o", peer, *libraries])
        for _ in range(args.rounds):
            host = bench(args.command, "gemm", args.order, "host")
            rates["host gemm"].append(host["gflops"])
            for routine in ROUTINES:
                report = bench(args.command, routine, args.order, "opencl")
                if report["device_share"] < 0.99:
                    raise SystemExit(f"{routine} did not run on the device")
                rates[routine].append(report["gflops"])
            rate = subprocess.check_output(
                [peer, report["device"], args.order, REPEATS]
            )
            rates["CLBlast gemm"].append(float(rate))
    print(f"{report['device']}, order {args.order}")
    print(f"{'':14}Gflop/s  of our gemm")
    for name, found in rates.items():
        print(f"{name:14}{max(found):7.1f}  {max(found) / max(rates['gemm']):11.2f}")


if __name__ == "__main__":
    main()
