"""Rewrites rustdoc's JSON of a workspace so that each crate holds the items that it re-exports from the others.

cargo-semver-checks reads one crate at a time, and takes an item that has moved to another crate for removed even
though its old path still works. Here every crate gets the items of all, under one numbering. The tool then follows each
`pub use` as if it stayed within the crate, and compares what it finds there.

Usage: inline_reexports.py FROM_FOLDER TO_FOLDER
"""

import json
import sys
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

# The keys under which an integer, or a list of integers, identifies items.
IDENTIFYING = {"id", "items", "impls", "implementations", "variants", "fields", "tuple"}


def renumbered(node: Any, number: Callable[[int], int], identifies: bool = False) -> Any:
    """A copy of `node` with new numbers for the items that it names."""
    if isinstance(node, dict):
        return {key: renumbered(value, number, key in IDENTIFYING) for key, value in node.items()}
    if isinstance(node, list):
        return [renumbered(each, number, identifies) for each in node]
    return number(node) if identifies and isinstance(node, int) else node


def inlined(crates: dict[str, Any]) -> dict[str, Any]:
    """Each crate with the items of all. An item is known across crates by its kind and its defining path."""
    defined = {
        (summary["kind"], *summary["path"]): (name, int(own))
        for name, crate in crates.items()
        for own, summary in crate["paths"].items()
        if summary["crate_id"] == 0 and own in crate["index"]
    }
    numbers: dict[Hashable, int] = {}
    libraries: dict[str, int] = {}
    index, paths, roots = {}, {}, {}
    for name, crate in crates.items():

        def number(own: int, name: str = name, crate: Any = crate) -> int:
            summary = crate["paths"].get(str(own))
            identity: Hashable = (name, own)
            if summary and summary["crate_id"] != 0:
                path = (summary["kind"], *summary["path"])
                identity = defined.get(path, path)
            return numbers.setdefault(identity, len(numbers))

        def library(own: int, crate: Any = crate) -> int:
            if own == 0 or (other := crate["external_crates"][str(own)]["name"]) in crates:
                return 0
            return libraries.setdefault(other, len(libraries) + 1)

        roots[name] = number(crate["root"])
        for own, item in crate["index"].items():
            if item["crate_id"] == 0 or library(item["crate_id"]) != 0:
                copy = renumbered(item, number) | {"crate_id": library(item["crate_id"]), "links": {}}
                index[str(number(int(own)))] = copy
        for own, summary in crate["paths"].items():
            paths[str(number(int(own)))] = summary | {"crate_id": library(summary["crate_id"])}
    described = {each["name"]: each for crate in crates.values() for each in crate["external_crates"].values()}
    external = {str(own): described[name] for name, own in libraries.items()}
    shared = {"index": index, "paths": paths, "external_crates": external}
    return {name: crate | shared | {"root": roots[name]} for name, crate in crates.items()}


def main() -> None:
    source, target = map(Path, sys.argv[1:])
    crates = {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in sorted(source.glob("*.json"))}
    target.mkdir(parents=True, exist_ok=True)
    for name, crate in inlined(crates).items():
        (target / f"{name}.json").write_text(json.dumps(crate), encoding="utf-8")


if __name__ == "__main__":
    main()
