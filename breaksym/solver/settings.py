"""What the keyword `symmetry` says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from breaksym.core.claims import Claim
from breaksym.core.errors import OptionError, about
from breaksym.core.formula import MAX_VARIABLE, Formula, VariableSet
from breaksym.core.options import METHOD, Options, Spec
from breaksym.detect.nauty import require_nauty
from breaksym.formats.cycles import read_claims

_OWN = {"patience": Spec(int, "conflicts that a call takes before symmetry is looked for"), "method": METHOD}
_MOST_PATIENCE = 2**27  # CaDiCaL's budgets have 32 bits


@dataclass(frozen=True)
class Settings:
    options: Options
    patience: int | None
    method: str
    problem: VariableSet | None
    claims: list[Claim] | None
    trusts: bool
    """Generators may come later, with a listing, so this is no option until then."""

    @staticmethod
    def of(symmetry: Mapping[str, Any] | None) -> Settings:
        keywords = dict(symmetry or {})
        own = {name: value for name in _OWN if (value := keywords.pop(name, None)) is not None}
        for name, value in own.items():
            if expected := _OWN[name].fault(value):
                raise OptionError(f"{name} must be {expected}, not {value!r}")
        trusts = keywords.get("trust_generators") is True
        keywords |= {"trust_generators": False} if trusts else {}
        # A call that gets as far as breaking has been tried already, and goes on being tried without it.
        options = Options.from_keywords({"always_break": True} | keywords)
        if options.engine == "nauty":
            require_nauty()
        if options.proof:
            raise OptionError("a Solver writes no proof of its breaking; use break_symmetries for that")
        with about("cannot take for a problem variable"):
            hint = options.problem_variables
            problem = None if hint is None else VariableSet.given(hint)
        patience = min(int(own["patience"]), _MOST_PATIENCE) if "patience" in own else None
        return Settings(options, patience, own.get("method", "auto"), problem, None, trusts).given(
            options.generators
        )

    def given(self, generators: Any) -> Settings:
        """With these generators in place of any others, unless they are None."""
        if generators is None:
            return self
        listed = Options.from_keywords({"generators": generators}).generators or ()
        options = replace(self.options, generators=listed, trust_generators=self.trusts)
        return replace(self, options=options, claims=read_claims(listed, MAX_VARIABLE, {}))

    def for_solving(self) -> Settings:
        """Any call's assumptions and any later clause may spoil a generator, so none is taken on trust."""
        claims = self.claims and [claim._replace(required=False) for claim in self.claims]
        return replace(self, options=replace(self.options, trust_generators=False), claims=claims)

    def lifting(self, allowed: bool) -> Settings:
        return replace(self, options=replace(self.options, recover=self.options.recover and allowed))

    def told(self, formula: Formula) -> Formula:
        """With the user's hints."""
        return replace(formula, problem=self.problem, claims=self.claims)
