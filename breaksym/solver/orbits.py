"""A listing as an iterator, under a solver's budgets and interrupts.

Constraints that detection cannot read are not in the listing either, and their variables are frozen. So the
group keeps them too, and an orbit has models of them throughout or not at all. A copy of the user's back end
says which.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

from breaksym.core.budget import Exhausted
from breaksym.core.errors import BreaksymError, InputWarning, Interrupted
from breaksym.core.options import Options
from breaksym.group.symmetries import Symmetries
from breaksym.pipeline.projected import Projected
from breaksym.solver.call import Call
from breaksym.solver.copies import Extender
from breaksym.solver.listing import Listing, Orbit
from breaksym.solver.record import Mark
from breaksym.solver.search import Search

Result = TypeVar("Result")


class OrbitIterator(Iterator[Orbit]):
    """What `Solver.enum_orbits` returns.

    If an interrupt or a budget stops it, `next` raises `Interrupted`. It goes on from there when asked again.
    """

    def __init__(
        self,
        search: Search,
        projection: Sequence[int],
        assumptions: list[int],
        detect: Callable[[Call], Projected],
        loose: Options | None = None,
    ) -> None:
        record = search.primary.record
        self._search, self._limits, self._detect, self._loose = search, search.primary.limits, detect, loose
        self._projection, self._assumptions, self._constraints = projection, assumptions, record.since(Mark())
        reads_all = all(native.native() for native in self._constraints.natives)
        self._judge = None if reads_all else Extender(record, search.copies, assumptions, projection)
        self._ready: list[Orbit] = []
        search.listings.add(self)
        with suppress(Interrupted):
            self._listing  # noqa: B018 (a wrong generator is refused at once)

    @property
    def group(self) -> Symmetries:
        """The group, in its action on the projection. It has `.order`, `.structure` and `.generators`."""
        return self._listing.group

    def __next__(self) -> Orbit:
        while not self._ready or self._limits.interrupted:
            if self._listing.is_done and not self._ready:
                raise StopIteration
            self._limited(self._advance)
        return self._ready.pop()

    @cached_property
    def _listing(self) -> Listing:
        return self._limited(self._start)

    def _start(self, call: Call) -> Listing:
        group = self._detect(call)
        call.progress(0)  # detection keeps what it has when it is stopped, but that is not the group
        if not group.complete:
            message = "a limit has cut the search for symmetry short, so orbits may be split (see effort)"
            warnings.warn(message, InputWarning, stacklevel=2)
        formula = self._constraints.formula(facts=self._assumptions)
        return Listing(formula, self._projection, group, call, self._loose)

    def _advance(self, call: Call) -> None:
        primary, before = self._search.primary, self._listing.work
        orbits = self._listing.advance(call)
        self._search.copies.retired += self._listing.work - before
        if self._judge:
            orbits = [orbit for orbit in orbits if self._judge.model(orbit.model) is not None]
        self._ready[:0] = orbits[::-1]
        # If the back end accepts the leader of every orbit, constraints that we lack have emptied none.
        for model, _ in orbits if primary.is_shared and primary.is_open else ():
            known = [literal for literal in model if abs(literal) <= primary.backend.nof_vars()]
            if not self._search.solve([*self._assumptions, *known]).status:
                raise BreaksymError("cannot list orbits: the back end has constraints of its own")

    def _limited(self, step: Callable[[Call], Result]) -> Result:
        """The whole listing counts as one limited call, until that is stopped."""
        primary = self._search.primary
        left = self._limits.left() if primary.is_open else {}
        call, clock = Call([], self._limits, limited=True, left=left), primary.start_clock()
        try:
            call.progress(0)
            result = step(call)
        except Exhausted:
            self._limits.after_limited_call(left)
            cause = "an interrupt" if self._limits.interrupted else "a budget"
            raise Interrupted(f"{cause} has stopped the listing before its end") from None
        finally:
            primary.stop_clock(clock)
        self._limits.draw(left)
        if step == self._advance and self._listing.is_done:
            self._limits.after_limited_call(left)
        return result
