"""One spelling for each signature, however its source is written.

A type goes by its public path, and an alias by what it stands for. Arguments have no names, and
generic parameters are numbered. Every bound stands in one sorted `where` clause.
"""

import re
from dataclasses import dataclass, field, replace

from workspace import Item, Json, Key, Workspace

# Stands for a type or a trait that no stable crate exports.
UNEXPORTED_TYPE = "{unexported type}"
UNEXPORTED_TRAIT = "{unexported trait}"


def variant(value: Json) -> tuple[str, Json]:
    """The name and the content of a value of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


def foreign_name(key: Key) -> str:
    """Leaves out the modules, which are mostly private, but for two whose names clash."""
    _, crate, *path = key
    if crate not in ("core", "alloc", "std"):
        return "::".join([crate, *path[-1:]])
    return f"{path[0]}::{path[-1]}" if path[0] in ("fmt", "io") else path[-1]


def with_numbered_lifetimes(header: str, rest: str) -> str:
    """Numbers lifetimes as they appear. One that only the header has, once, becomes `'_`."""
    lifetime = re.compile(r"'(?!static\b|_\b)\w+")
    found = lifetime.findall(header + rest)
    lone = [name for name in lifetime.findall(header) if found.count(name) == 1]
    kept = [name for name in dict.fromkeys(found) if name not in lone]
    names = {name: f"'{chr(ord('a') + k)}" for k, name in enumerate(kept)}
    text = lifetime.sub(lambda match: names.get(match[0], "'_"), header + rest)
    return text.replace("&'_ ", "&")


@dataclass(frozen=True)
class Speller:
    """Spells what occurs in `item`, under the generic parameters that are in scope."""

    workspace: Workspace
    public_paths: dict[Key, str]
    item: Item
    parameters: dict[str, str] = field(default_factory=dict)
    predicates: frozenset[str] = frozenset()
    self_type: str | None = None

    def within(self, generics: Json) -> tuple["Speller", str]:
        """A speller that also knows `generics`, and their declaration."""
        own = [p for p in generics["params"] if "lifetime" not in p["kind"]]
        # `impl Trait` is spelled where it stands.
        own = [p for p in own if not variant(p["kind"])[1].get("is_synthetic")]
        first = len(self.parameters)
        names = {p["name"]: f"T{first + k}" for k, p in enumerate(own)}
        inner = replace(self, parameters=self.parameters | names)
        predicates = self.predicates | inner.predicates_of(generics)
        declared = angled([inner.declaration(parameter) for parameter in own])
        return replace(inner, predicates=predicates), declared

    def declaration(self, parameter: Json) -> str:
        name, (kind, it) = (
            self.parameters[parameter["name"]],
            variant(parameter["kind"]),
        )
        if kind == "const":
            default = f" = {it['default']}" if it["default"] else ""
            return f"const {name}: {self.type(it['type'])}{default}"
        return f"{name} = {self.type(it['default'])}" if it["default"] else name

    def predicates_of(self, generics: Json) -> set[str]:
        found: list[tuple[str, list[str]]] = []
        for parameter in generics["params"]:
            name, (kind, it) = parameter["name"], variant(parameter["kind"])
            if kind == "lifetime":
                found.append((name, it["outlives"]))
            elif kind == "type" and not it["is_synthetic"]:
                found.append((self.parameters[name], self.bounds(it["bounds"])))
        for kind, it in map(variant, generics["where_predicates"]):
            if kind == "lifetime_predicate":
                found.append((it["lifetime"], it["outlives"]))
            else:
                subject = self.binder(it) + self.type(it["type"])
                found.append((subject, self.bounds(it["bounds"])))
        return {f"{subject}: {bound}" for subject, bounds in found for bound in bounds}

    def where(self) -> str:
        ordered = sorted(self.predicates, key=lambda it: (re.sub(r"'\w+", "'", it), it))
        return f" where {', '.join(ordered)}" if ordered else ""

    def binder(self, bound: Json) -> str:
        names = [parameter["name"] for parameter in bound["generic_params"]]
        return f"for{angled(names)} " if names else ""

    def bounds(self, bounds: Json) -> list[str]:
        return sorted({self.bound(bound) for bound in bounds})

    def bound(self, bound: Json) -> str:
        kind, it = variant(bound)
        if kind == "outlives":
            return str(it)
        if kind == "use":
            names = [variant(captured)[1] for captured in it]
            return "use" + (angled([self.parameters.get(n, n) for n in names]) or "<>")
        maybe = "?" if it.get("modifier") == "maybe" else ""
        return self.binder(it) + maybe + self.path(it["trait"], UNEXPORTED_TRAIT)

    def path(self, path: Json, unexported: str) -> str:
        key = self.item.key_of(path["id"])
        if not self.workspace.is_own(key):
            return foreign_name(key) + self.arguments(path["args"])
        if key[:1] == ("type_alias",):
            return self.expanded(self.workspace.items[key], path["args"])
        if key not in self.public_paths:
            return unexported
        return self.public_paths[key] + self.arguments(path["args"])

    def expanded(self, alias: Item, arguments: Json) -> str:
        given = self.argument_list(arguments["angle_bracketed"]) if arguments else []
        lifetimes = [it for it in given if it.startswith("'")]
        others = given[len(lifetimes) :]
        inner = replace(self, item=alias, parameters={})
        for parameter in alias.inner["generics"]["params"]:
            kind, it = variant(parameter["kind"])
            if kind == "lifetime":
                value = lifetimes.pop(0) if lifetimes else "'_"
            else:
                value = others.pop(0) if others else inner.type(it["default"])
            inner.parameters[parameter["name"]] = value
        return inner.type(alias.inner["type"])

    def arguments(self, arguments: Json) -> str:
        if arguments is None:
            return ""
        kind, it = variant(arguments)
        if kind == "parenthesized":
            return self.call(it["inputs"], it["output"])
        constraints = sorted(self.constraint(each) for each in it["constraints"])
        return angled(self.argument_list(it) + constraints)

    def argument_list(self, arguments: Json) -> list[str]:
        return [self.term(argument) for argument in arguments["args"]]

    def term(self, term: Json) -> str:
        kind, it = variant(term)
        if kind == "type":
            return self.type(it)
        return self.named(it if kind == "lifetime" else it["expr"])

    def constraint(self, constraint: Json) -> str:
        name = str(constraint["name"]) + self.arguments(constraint["args"])
        kind, it = variant(constraint["binding"])
        if kind == "equality":
            return f"{name} = {self.term(it)}"
        return f"{name}: {' + '.join(self.bounds(it))}"

    def named(self, name: str) -> str:
        return self.parameters.get(name, name)

    def call(self, inputs: Json, output: Json) -> str:
        result = self.type(output) if output else "()"
        arrow = "" if result == "()" else f" -> {result}"
        return f"({', '.join(map(self.type, inputs))}){arrow}"

    def function(self, function: Json, declared: str = "") -> str:
        header, signature = function["header"], function["sig"]
        words = [word for word in ("async", "unsafe") if header[f"is_{word}"]]
        if header["abi"] != "Rust":
            words.append(f'extern "{variant(header["abi"])[0]}"')
        inputs = [type_ for _, type_ in signature["inputs"]]
        call = self.call(inputs, signature["output"])
        if [name for name, _ in signature["inputs"][:1]] == ["self"]:
            call = "(self: " + call[1:]
        return " ".join([*words, f"fn{declared}{call}"])

    def type(self, type_: Json) -> str:
        spelled = self.type_in_full(type_)
        return "Self" if spelled == self.self_type else spelled

    def type_in_full(self, type_: Json) -> str:
        kind, it = variant(type_)
        match kind:
            case "primitive":
                return str(it)
            case "generic":
                return self.named(it)
            case "resolved_path":
                return self.path(it, UNEXPORTED_TYPE)
            case "tuple":
                return f"({', '.join(map(self.type, it))}{',' * (len(it) == 1)})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {self.named(it['len'])}]"
            case "borrowed_ref":
                lifetime = f"{self.named(it['lifetime'])} " if it["lifetime"] else ""
                return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
            case "raw_pointer":
                return (
                    f"*{'mut' if it['is_mutable'] else 'const'} {self.type(it['type'])}"
                )
            case "function_pointer":
                return self.binder(it) + self.function(it)
            case "impl_trait":
                return f"impl {' + '.join(self.bounds(it))}"
            case "dyn_trait":
                traits = self.bounds({"trait_bound": each} for each in it["traits"])
                outlives = [self.named(it["lifetime"])] if it["lifetime"] else []
                return f"(dyn {' + '.join(traits + outlives)})"
            case "qualified_path":
                # The trait is left out, since `T::Real` and `<T as HasReal>::Real` are one type.
                owner = self.type(it["self_type"])
                return f"{owner}::{it['name']}{self.arguments(it['args'])}"
        raise ValueError(f"{self.item.name} has a type of the unknown kind {kind}")
