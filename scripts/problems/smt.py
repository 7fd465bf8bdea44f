"""Pigeonhole problems in SMT-LIB, over an uninterpreted sort."""

from __future__ import annotations

from itertools import combinations

FORMS = {"constants": "(= {0} {1})", "predicate": "(in {0} {1})", "function": "(= (hole {0}) {1})"}
"""Ways to say that a pigeon is in a hole. Z3 breaks the symmetry of the last by itself."""


def smt_pigeonhole(holes: int, form: str) -> str:
    places = [f"h{index}" for index in range(holes)]
    pigeons = [f"p{index}" for index in range(holes + 1)]
    sits = FORMS[form].format
    lines = [
        "(set-logic QF_UF)",
        "(declare-sort U 0)",
        "(declare-fun hole (U) U)",
        "(declare-fun in (U U) Bool)",
    ]
    lines += [f"(declare-const {name} U)" for name in places + pigeons]
    lines += [f"(assert (or {' '.join(sits(pigeon, place) for place in places)}))" for pigeon in pigeons]
    if form == "constants":
        lines.append(f"(assert (distinct {' '.join(pigeons)}))")
    else:
        for one, other in combinations(pigeons, 2):
            lines += [f"(assert (not (and {sits(one, place)} {sits(other, place)})))" for place in places]
    return "\n".join([*lines, "(check-sat)\n"])
