"""The way from a script to its added assertions, or to a report of its symmetries."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.errors import InputError, OptionError
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.group.symmetries import cycles, order_in_words
from breaksym.smt.chains import chains, nested
from breaksym.smt.detect import detect, term_images
from breaksym.smt.parse import Problem, Unmodelled, parse
from breaksym.smt.script import Script
from breaksym.smt.terms import Symbol
from breaksym.smt.values import order_values

_SIMPLE_NAME = re.compile(r"[A-Za-z~!@$%^&*_+=<>.?/-][A-Za-z0-9~!@$%^&*_+=<>.?/-]*")


def break_script(
    script: Script, freeze: str, options: Options, stats: Stats, progress: Progress | None
) -> list[str]:
    """Assertions that keep the answer. Raises `Unmodelled` where any could change what the script means."""
    problem, frozen, budget = _start(script, freeze, options, stats, progress)
    if not script.checks:
        raise Unmodelled("it has no check-sat")
    room = options.clause_cap()
    added: list[str] = []

    def add(rule: str, formula: str, cost: int) -> None:
        added.append(f"(assert {formula})")
        stats.added_clauses += cost
        stats.clauses_per_rule[rule] = stats.clauses_per_rule.get(rule, 0) + cost

    with suppress(Exhausted), stats.timing("break"):
        detection = detect(problem, frozen, options.engine, budget)
        stats.generators = len(detection.group.generators)
        named: set[Symbol] = set()
        for orbit in detection.orbits() if options.mode != "lex" else []:
            for formula in order_values(problem, orbit, named, budget):
                if stats.added_clauses < room:
                    add("value", formula, 1)
        # A chain must keep the assertions just added, so it may move no symbol that they name.
        if named:
            moves_others = any(renaming.keys() - named for renaming in detection.renamings())
            if not moves_others:
                return added
            detection = detect(problem, frozen | named, options.engine, budget)
        generators = detection.group.generators
        if options.max_generators is not None and options.max_generators < len(generators):
            stats.hit("max_generators")
            group = replace(detection.group, generators=generators.take(np.arange(options.max_generators)))
            detection = replace(detection, group=group)
        for links in chains(problem, detection, options.chain_length, budget):
            if fitting := links[: room - stats.added_clauses]:
                add("chain", nested(fitting), len(fitting))
    if stats.added_clauses >= room:
        stats.hit("max_clauses")
    return added


def report_script(
    script: Script, freeze: str, options: Options, stats: Stats, progress: Progress | None
) -> str:
    """The generators in cycle notation, and the group's order."""
    lines, order, complete = [], 1, False
    try:
        problem, frozen, budget = _start(script, freeze, options, stats, progress)
    except Unmodelled as reason:
        raise InputError(f"the script cannot be reported on, because {reason}") from None
    with suppress(Exhausted), stats.timing("detect"):
        detection = detect(problem, frozen, options.engine, budget)
        renamings = detection.renamings()
        with budget.reserve():
            checked = [
                renaming for renaming in renamings if term_images(problem, renaming, budget) is not None
            ]
        for renaming in checked:
            lines.append(
                "".join(
                    f"({' '.join(map(_spelling, cycle))})" for cycle in cycles(dict(sorted(renaming.items())))
                )
            )
        if len(checked) == len(renamings):
            order, complete = math.prod(detection.group.factors), detection.group.complete
    stats.generators = len(lines)
    return "".join(f"{line}\n" for line in [*lines, f"group order: {order_in_words(order, complete)}"])


def _start(
    script: Script, freeze: str, options: Options, stats: Stats, progress: Progress | None
) -> tuple[Problem, set[Symbol], Budget]:
    if options.proof or options.universal:
        raise OptionError(
            f"the option {'proof' if options.proof else 'universal'} makes no sense for SMT-LIB"
        )
    stats.clauses = sum(command.name == "assert" for command in script.commands)
    if reason := script.unmodelled():
        raise Unmodelled(reason)
    with stats.timing("read"):
        problem = parse(script)
    stats.variables, stats.literals = len(problem.terms.uses), len(problem.terms.all)
    names = {name.strip("|") for name in re.findall(r"\|[^|]*\||[^,\s]+", freeze)}
    if unknown := sorted(names.difference(script.names("declare-fun", "declare-const"))):
        raise OptionError(f"cannot freeze {unknown[0]!r}: the script declares no such symbol")
    frozen = problem.assumed | {symbol for symbol in problem.terms.uses if symbol.name in names}
    # A term costs some hundred times what a literal does, since its rows are made in Python.
    return problem, frozen, Budget(options, 100 * stats.literals, stats, progress)


def _spelling(symbol: Symbol) -> str:
    return symbol.name if _SIMPLE_NAME.fullmatch(symbol.name) else f"|{symbol.name}|"
