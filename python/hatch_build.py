"""Builds the library and the command with Cargo, and puts them in the wheel."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "libtilerun_lapack.so"
COMMAND = "tilerun"
FLAGS = "--release -p tilerun-lapack -p tilerun-cli"


def cargo_build(workspace: Path) -> dict[str, str]:
    """The path of each file that Cargo made, by its name."""
    if sys.platform != "linux":
        raise SystemExit("tilerun's Python package needs Linux")
    if not shutil.which("cargo"):
        raise SystemExit("building tilerun needs Rust's cargo: see https://rustup.rs")
    flags = os.environ.get("TILERUN_CARGO_FLAGS", FLAGS).split()
    command = ["cargo", "build", "--locked", "--message-format=json-render-diagnostics"]
    output = subprocess.check_output(command + flags, cwd=workspace)
    messages = map(json.loads, output.splitlines())
    paths = (path for message in messages for path in message.get("filenames", []))
    return {Path(path).name: path for path in paths}


class CargoHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise SystemExit("tilerun has no editable install: leave out -e")
        built = cargo_build(Path(self.root).parent)
        build_data["force_include"][built[LIBRARY]] = f"tilerun/{LIBRARY}"
        build_data["shared_scripts"][built[COMMAND]] = COMMAND
        # Neither file calls Python, so the wheel suits every version.
        platform = sysconfig.get_platform().replace("-", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
