"""The workspace's items as rustdoc's JSON has them, followed from crate to crate."""

import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = Any
# The kind of an item, then the path of its definition. It is the same in every crate's JSON.
Key = tuple[str, ...]

HERE = Path(__file__).resolve().parent
# Private items show what lies behind an alias. Hidden ones are left out.
JSON_FLAGS = "-Z unstable-options --output-format json --document-private-items --cap-lints allow"


@dataclass(frozen=True)
class Item:
    crate: Json = field(repr=False)
    json: Json

    @property
    def kind(self) -> str:
        return str(next(iter(self.json["inner"])))

    @property
    def inner(self) -> Json:
        return self.json["inner"][self.kind]

    @property
    def name(self) -> str:
        return str(self.json["name"])

    @property
    def key(self) -> Key:
        return self.key_of(self.json["id"])

    @property
    def is_public(self) -> bool:
        """Variants, their fields and the members of traits have the visibility `default`."""
        return self.json["visibility"] in ("public", "default")

    @property
    def may_grow(self) -> bool:
        return "non_exhaustive" in self.json["attrs"]

    def key_of(self, number: int) -> Key:
        """The item that this one calls by `number`. Empty if rustdoc hides it."""
        summary = self.crate["paths"].get(str(number))
        return (summary["kind"], *summary["path"]) if summary else ()

    def members(self, numbers: list[int]) -> list["Item"]:
        return [Item(self.crate, self.crate["index"][str(n)]) for n in numbers]


class Workspace:
    def __init__(self, files: list[Path]) -> None:
        crates = [json.loads(file.read_text()) for file in files]
        items = [Item(c, item) for c in crates for item in c["index"].values()]
        local = [item for item in items if item.json["crate_id"] == 0]
        self.crates = {file.stem for file in files}
        self.items = {item.key: item for item in local if item.key}
        self.impls = [item for item in local if item.kind == "impl"]

    def is_own(self, key: Key) -> bool:
        return not key or key[1] in self.crates

    def exports(self, path: str, key: Key) -> Iterator[tuple[str, Key]]:
        """The item `key` at `path`, and every public path below it."""
        yield path, key
        if key[0] == "module" and self.is_own(key):
            for name, member in self.names_in(self.items[key]).items():
                yield from self.exports(f"{path}::{name[0]}", member)

    def names_in(self, module: Item) -> dict[tuple[str, str], Key]:
        """By name and kind, since a function and a module may share a name."""
        globbed: dict[tuple[str, str], Key] = {}
        named: dict[tuple[str, str], Key] = {}
        for item in module.members(module.inner["items"]):
            if item.json["visibility"] != "public":
                continue
            key = item.key_of(item.inner["id"]) if item.kind == "use" else item.key
            if self.is_own(key) and key not in self.items:
                continue  # Hidden where it is defined.
            if item.kind != "use":
                named[item.name, key[0]] = key
            elif item.inner["is_glob"]:
                globbed |= self.names_in(self.items[key])
            else:
                named[item.inner["name"], key[0]] = key
        return globbed | named


def packages(root: Path) -> tuple[dict[str, Json], Path]:
    """Cargo's description of each package by its name, and the target folder."""
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    metadata = json.loads(subprocess.check_output(command, cwd=root))
    by_name = {package["name"]: package for package in metadata["packages"]}
    return by_name, Path(metadata["target_directory"])


def document(root: Path) -> Workspace:
    """Runs rustdoc on every library of the checkout at `root`, with all features."""
    command = ["cargo", "doc", "--workspace", "--no-deps", "--lib", "--all-features"]
    rustdoc = {"RUSTDOC": str(HERE / "rustdoc.sh"), "RUSTDOCFLAGS": JSON_FLAGS}
    subprocess.run(
        [*command, "--quiet"], cwd=root, env=os.environ | rustdoc, check=True
    )
    by_name, target = packages(root)
    return Workspace(
        [
            target / "doc" / f"{library['name']}.json"
            for package in by_name.values()
            for library in package["targets"]
            if "lib" in library["kind"]
        ]
    )
