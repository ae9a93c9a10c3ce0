"""The stable interface as lines, such that a compatible change only adds lines.

So what is complete has all its members on one line: an enum or a struct that may not grow, and the
required items of a trait that is not sealed.
"""

from collections.abc import Iterator
from dataclasses import replace

from signature import (
    UNEXPORTED_TRAIT,
    UNEXPORTED_TYPE,
    Speller,
    angled,
    foreign_name,
    variant,
    with_numbered_lifetimes,
)
from workspace import Item, Json, Key, Workspace

AUTO_TRAITS = ("Send", "Sync")
# No program calls these.
IMPLICIT_TRAITS = ("Drop", "StructuralPartialEq", "TrivialClone")


def line(path: str, text: str, header: str = "") -> str:
    return f"{path} {with_numbered_lifetimes(header, text)}"


def with_lifetimes(generics: Json, declared: str) -> str:
    """Adds the lifetimes to a declaration of parameters, for an item whose users name them."""
    names = [p["name"] for p in generics["params"] if "lifetime" in p["kind"]]
    return angled(names + [declared[1:-1]] if declared else names)


def member_lines(path: str, outer: Speller, header: str = "") -> Iterator[str]:
    """A function, a constant or an associated type, in a module, a trait or an `impl`."""
    item, it = outer.item, outer.item.inner
    speller, declared = (
        outer.within(it["generics"]) if "generics" in it else (outer, "")
    )
    match item.kind:
        case "function":
            text = speller.function(it, declared)
        case "constant" | "assoc_const":
            text = f"const: {speller.type(it['type'])}"
        case "static":
            text = f"static{' mut' * it['is_mutable']}: {speller.type(it['type'])}"
        case "type_alias" | "assoc_type":
            text = "type" + with_lifetimes(it["generics"], declared)
            text += f" = {speller.type(it['type'])}" if it["type"] else ""
        case _:
            raise ValueError(f"{path} is of the unknown kind {item.kind}")
    # What takes or returns a type that is not exported is not stable.
    if item.kind == "function" and (
        UNEXPORTED_TYPE in text or UNEXPORTED_TRAIT in text
    ):
        return
    yield line(path, text + speller.where(), header)
    if item.kind == "function" and it["header"]["is_const"]:
        yield f"{path} is const"
    for bound in speller.bounds(it.get("bounds", [])):
        if bound != UNEXPORTED_TRAIT:
            yield line(path, f"{text}: {bound}", header)


def field_lines(
    path: str, heading: str, speller: Speller, owner: Item
) -> Iterator[str]:
    """A struct or a variant, and its public fields."""
    shape, it = variant(owner.inner["kind"])
    numbers = it["fields"] if isinstance(it, dict) else it or []
    shown = owner.members([number for number in numbers if number is not None])
    fields = [field for field in shown if field.is_public]
    hides = isinstance(it, dict) and it["has_stripped_fields"]
    names = ", ".join(sorted(field.name for field in fields))
    if owner.may_grow:
        body = " non_exhaustive"
    elif hides or len(fields) < len(numbers):
        body = " with private fields"
    else:
        body = (
            "" if it is None else f"({names})" if shape == "tuple" else f" {{{names}}}"
        )
    yield line(path, heading + body + speller.where())
    for field in fields:
        text = f"field: {speller.type(field.inner)}"
        yield line(f"{path}::{field.name}", text)


def enum_lines(path: str, heading: str, speller: Speller) -> Iterator[str]:
    item = speller.item
    variants = item.members(item.inner["variants"])
    # In the source's order, which casts and derived comparisons follow.
    names = ", ".join(each.name for each in variants)
    body = " non_exhaustive" if item.may_grow else f" {{{names}}}"
    yield line(path, heading + body + speller.where())
    for each in variants:
        value = each.inner["discriminant"]
        heading = f"variant = {value['value']}" if value else "variant"
        unbounded = replace(speller, predicates=frozenset())
        yield from field_lines(f"{path}::{each.name}", heading, unbounded, each)


def is_required(member: Item) -> bool:
    default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}
    return not member.inner[default[member.kind]]


def trait_lines(path: str, heading: str, speller: Speller) -> Iterator[str]:
    item, it = speller.item, speller.item.inner
    members, supertraits = item.members(it["items"]), speller.bounds(it["bounds"])
    heading = "unsafe " * it["is_unsafe"] + heading
    if is_sealed(item, speller):
        yield line(path, f"{heading} sealed{speller.where()}")
        yield from (
            line(path, f"implies {s}") for s in supertraits if s != UNEXPORTED_TRAIT
        )
    else:
        required = sorted(member.name for member in members if is_required(member))
        bounds = f": {' + '.join(supertraits)}" if supertraits else ""
        yield line(
            path,
            f"{heading}{bounds} requires {{{', '.join(required)}}}{speller.where()}",
        )
    if it["is_dyn_compatible"]:
        yield f"{path} is dyn compatible"
    for member in members:
        yield from member_lines(f"{path}::{member.name}", replace(speller, item=member))


def is_sealed(trait: Item, speller: Speller) -> bool:
    """Whether it has a supertrait, direct or not, that other crates cannot name."""
    bounds = [
        it for kind, it in map(variant, trait.inner["bounds"]) if kind == "trait_bound"
    ]
    keys = [trait.key_of(bound["trait"]["id"]) for bound in bounds]
    return any(
        key not in speller.public_paths
        or is_sealed(speller.workspace.items[key], speller)
        for key in keys
        if speller.workspace.is_own(key)
    )


def item_lines(path: str, outer: Speller) -> Iterator[str]:
    item = outer.item
    if item.kind == "module":
        yield f"{path} mod"
    elif item.kind in ("struct", "enum", "trait"):
        speller, declared = outer.within(item.inner["generics"])
        heading = item.kind + with_lifetimes(item.inner["generics"], declared)
        if item.kind == "struct":
            yield from field_lines(path, heading, speller, item)
        else:
            yield from (enum_lines if item.kind == "enum" else trait_lines)(
                path, heading, speller
            )
    else:
        yield from member_lines(path, outer)


def impl_lines(outer: Speller) -> Iterator[str]:
    item, it = outer.item, outer.item.inner
    if it["blanket_impl"] or it["is_negative"]:
        return
    speller, declared = outer.within(it["generics"])
    subject = speller.type(it["for"])
    trait = speller.path(it["trait"], UNEXPORTED_TRAIT) if it["trait"] else ""
    if UNEXPORTED_TYPE in subject + trait or UNEXPORTED_TRAIT in trait:
        return
    if trait in IMPLICIT_TRAITS or (it["is_synthetic"] and trait not in AUTO_TRAITS):
        return
    # Each `'_` is another lifetime, so a type that has one is never the same as `Self`.
    if "'_" not in subject:
        speller, _ = replace(outer, self_type=subject).within(it["generics"])
    members = item.members(it["items"])
    path = subject.split("<")[0]
    if not trait:
        for member in members:
            if member.is_public:
                within = replace(speller, item=member)
                header = f"impl{declared} {subject} "
                yield from member_lines(f"{path}::{member.name}", within, header)
        return
    header = (
        f"impl{declared} {speller.path(it['trait'], UNEXPORTED_TRAIT)} for {subject}"
    )
    yield with_numbered_lifetimes(header, speller.where())
    for member in members:
        if member.kind == "assoc_type":
            value = speller.within(member.inner["generics"])[0].type(
                member.inner["type"]
            )
            yield with_numbered_lifetimes(header, f" type {member.name} = {value}")


def listing(workspace: Workspace, crates: list[str], released: set[str]) -> set[str]:
    """An item with several paths goes by a `released` one, so that a new path changes no line."""

    def preference(export: tuple[str, Key]) -> tuple[bool, int, int, str]:
        path, parts = export[0], export[0].split("::")
        return path not in released, crates.index(parts[0]), len(parts), path

    exports = [e for name in crates for e in workspace.exports(name, ("module", name))]
    exports.sort(key=preference)
    paths: dict[Key, str] = {}
    for path, key in exports:
        if workspace.is_own(key):
            paths.setdefault(key, path)
    lines: set[str] = set()
    for path, key in exports:
        if paths.get(key) == path:
            lines.update(
                item_lines(path, Speller(workspace, paths, workspace.items[key]))
            )
        else:
            lines.add(f"{path} is {paths.get(key) or foreign_name(key)}")
    for impl in workspace.impls:
        lines.update(impl_lines(Speller(workspace, paths, impl)))
    return lines
