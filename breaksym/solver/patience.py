"""How many conflicts a call gets before symmetry is looked for, which keeps detection a small cost."""

from __future__ import annotations

_USUAL, _MOST = 2000, 2**27
_LITERALS_PER_CONFLICT = 100
_HASTE, _SURE, _CHECK_EVERY = 8, 2, 16


class Patience:
    def __init__(self, given: int | None) -> None:
        self._scales = given is None
        self.usual = self._full = self.conflicts = _USUAL if given is None else given
        self.streak = 0
        """How many hard calls in a row symmetry has refuted."""

    def suit(self, literals: int) -> bool:
        """Grow with the formula. Returns whether the call in hand is now owed more."""
        if not self._scales or (due := literals // _LITERALS_PER_CONFLICT) <= self.usual:
            return False
        owed, self.usual = due > 1.5 * self._full, due
        if owed:
            self._full = self.conflicts = due
        return owed

    def reward(self, refuted: bool) -> None:
        """After a refutation the next call is likely as hard. Now and then one gets the full patience."""
        self.streak = self.streak + 1 if refuted else 0
        self._full = max(self.usual, self._full // 2)
        place = self.streak % _CHECK_EVERY * self._scales
        self.conflicts = 0 if place > _SURE else self._full // _HASTE if place else self._full

    def relax(self) -> None:
        """A call was easy."""
        self.streak, self.conflicts = 0, self._full

    def regret(self) -> None:
        self.streak = 0
        self._full = self.conflicts = min(2 * self._full, _MOST)
