"""From the syntax of a sort to the sort, with every `define-sort` expanded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from breaksym.core.sorts import Enumeration, Sort
from breaksym.formats.smtlib.syntax import Group, Node, Syntax, Unmodelled, is_symbol, name_of

_LARGEST = 200
"""In names. This also bounds the depth of all recursion over sorts."""


class _Alias(NamedTuple):
    parameters: list[str]
    body: Sort


class Sorts:
    def __init__(self, syntax: Syntax) -> None:
        self.names: dict[str, _Alias] = {}
        """The aliases and enumerations, oldest first."""
        self._syntax = syntax

    def read(self, node: Node, parameters: Mapping[str, Sort] | None = None) -> Sort:
        if isinstance(node, Group) and node.end - node.start > _LARGEST:
            raise Unmodelled("it has a huge sort")
        if not node:
            return ""
        name, *rest = [node] if isinstance(node, str) else node
        arguments = [self.read(part, parameters) for part in rest]
        if not isinstance(name, str):
            return (self.read(name, parameters), *arguments)
        if parameters and name_of(name) in parameters:
            return parameters[name_of(name)]
        alias = self.names.get(name_of(name))
        if alias and len(alias.parameters) == len(arguments):
            sort = _substituted(alias.body, dict(zip(alias.parameters, arguments, strict=True)))
        else:
            sort = (name_of(name), *arguments) if arguments else name_of(name)
        if _size(sort) > _LARGEST:
            raise Unmodelled("it has a huge sort")
        return sort

    def define(self, token: str, parameters: Group, body: Node) -> None:
        # No name has a lone bar, so no sort is taken for a parameter.
        holes = {name_of(str(name)): f"|{place}" for place, name in enumerate(parameters)}
        self._introduce(token, _Alias(list(holes.values()), self.read(body, holes)))

    def declare_enumerations(self, command: Group) -> list[Enumeration]:
        """Those among the datatypes of a `declare-datatype` or `declare-datatypes`."""
        enumerations = []
        for name, constructors in _datatypes(command):
            bare = [node[0] if isinstance(node, Group) and len(node) == 1 else node for node in constructors]
            if is_symbol(name) and bare and all(map(is_symbol, bare)):
                enumerations.append(Enumeration([*map(str, bare)]))
                self._introduce(str(name), _Alias([], enumerations[-1]))
        return enumerations

    def _introduce(self, token: str, alias: _Alias) -> None:
        if self.names.setdefault(name_of(token), alias) != alias:
            raise Unmodelled(f"the sort {self._syntax.quoted(token)} has two meanings")


def _datatypes(command: Group) -> Iterator[tuple[Node, list[Node]]]:
    """The name and the constructors of each that has no parameters."""
    match command:
        case ["declare-datatype", name, Group() as constructors]:
            yield name, constructors
        case ["declare-datatypes", [], Group() as datatypes]:  # the form before SMT-LIB 2.6
            yield from ((each[0], each[1:]) for each in datatypes if isinstance(each, Group) and each)
        case ["declare-datatypes", Group() as names, Group() as datatypes]:
            for name, each in zip(names, datatypes, strict=False):
                if isinstance(name, Group) and name[1:] == ["0"] and isinstance(each, Group):
                    yield name[0], each


def _substituted(sort: Sort, values: Mapping[str, Sort]) -> Sort:
    if isinstance(sort, tuple):
        return tuple(_substituted(part, values) for part in sort)
    return values.get(sort, sort) if isinstance(sort, str) else sort


def _size(sort: Sort) -> int:
    return sum(map(_size, sort)) if isinstance(sort, tuple) else 1
