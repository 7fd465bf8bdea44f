"""Integers and their tables as clauses on a literal for each value. `tables.py` has the argument.

A value that one bit alone tells from the others is that bit. Any other is a new variable of the view, which
stands for the few bits that identify it.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from breaksym.boolean.nogoods import Nogood, nogoods
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP
from breaksym.core.encoded import EncodedInteger
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.integers import find_integers, may_have_integers
from breaksym.lift.recover.tables import Tables


def replace_integers(factors: Factors, original: View) -> Factors:
    """The factors as they are, unless they have integers once the units of the `original` are propagated."""
    if not may_have_integers(factors):
        log("lifting: a sample shows no integers")
        return factors
    budget, literals = factors.view.budget, len(factors.literals.items)
    work = budget.stretched(2 * tuning.LONG_WORK + tuning.LONG_WORK_PER_ROW * literals)
    with budget.share(min(work, budget.allowance // 2)):
        rest = factors if factors.keeps_values else factors.under(original.propagator().values)
        tables = Tables(rest, integers) if (integers := find_integers(rest)) else None
        return _with_values(rest, tables) if tables and tables.tables else factors
    log("lifting: integers would take too much work")
    budget.fall_short()
    return factors


def _with_values(factors: Factors, tables: Tables) -> Factors:
    spend, rest = factors.view.budget.spend, factors.without(tables.taken)
    read = factors.fixed | (np.bincount(rest.literals.items >> 1, minlength=len(factors.gone)) > 0)
    gone, cubes_of = factors.gone | tables.quantified, cache(_cubes)
    cubes: dict[int, list[int]] = {}
    integers, clauses = {}, []
    for axis, (bits, values, _) in tables.integers.items():
        literals = []
        for cube in cubes_of(values.tobytes(), values.shape, read[bits].tobytes()):
            parts = [2 * bits[column] + sign for column, sign in cube]
            literals.append(parts[0] if len(parts) == 1 else 2 * (len(gone) + len(cubes)))
            cubes |= {literals[-1]: parts} if len(parts) > 1 else {}
        integers[axis] = EncodedInteger(bits, values, literals)
        for bit, column in zip(bits, values.T.tolist(), strict=True):
            if 2 * bit not in literals and 2 * bit + 1 not in literals:
                gone[bit] = not read[bit]
                ties = zip(literals, column, strict=True) if read[bit] else ()
                clauses += [[value ^ 1, 2 * bit + (not is_true)] for value, is_true in ties]

    known: dict[tuple[tuple[int, ...], bytes], list[Nogood]] = {}
    for scope, allowed in tables.tables:
        if (key := (allowed.shape, allowed.tobytes())) not in known:
            spend((NUMPY_STEP << allowed.ndim) // 4 + PYTHON_STEP * allowed.size)
            known[key] = nogoods(allowed)
        spend(2 * PYTHON_STEP * len(known[key]))
        axes = [integers[axis].literals if axis < 0 else [2 * axis + 1, 2 * axis] for axis in scope]
        clauses += [[axes[axis][value] ^ 1 for axis, value in nogood] for nogood in known[key]]
    return replace(rest, gone=gone, integers=[*integers.values()], cubes=cubes, clauses=clauses)


def _cubes(cells: bytes, shape: tuple[int, int], read: bytes) -> list[list[tuple[int, int]]]:
    """For each value, a few (bit, sign) that no other value has together, if possible of `read` bits."""
    values, cubes = np.frombuffer(cells, np.bool_).reshape(shape), []
    for index, value in enumerate(values):
        differs, cube = np.delete(values, index, axis=0) != value, []
        while len(differs):
            column = int((2 * differs.sum(axis=0) + np.frombuffer(read, np.bool_)).argmax())
            cube.append((column, int(not value[column])))
            differs = differs[~differs[:, column]]
        cubes.append(cube)
    return cubes
