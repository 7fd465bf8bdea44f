"""How many conflicts a call gets before symmetry is looked for, which keeps detection a small cost."""

from __future__ import annotations

_USUAL, _MOST = 2000, 2**27
_LITERALS_PER_CONFLICT = 100
_HASTE, _CHECK_EVERY = 8, 16


class Patience:
    def __init__(self, given: int | None) -> None:
        self._scales = given is None
        self.usual = self._full = self.conflicts = _USUAL if given is None else given
        self.streak = 0
        """How many hard calls in a row symmetry has answered."""

    def suit(self, literals: int) -> bool:
        """Grow with the formula. Returns whether the call in hand is now owed more."""
        if not self._scales or (due := literals // _LITERALS_PER_CONFLICT) <= self.usual:
            return False
        owed, self.usual = due > 1.5 * self._full, due
        if owed:
            self._full = self.conflicts = due
        return owed

    def reward(self) -> None:
        """The next call is likely as hard. Now and then one gets the full patience, to see if that is so."""
        self.streak += 1
        self._full = max(self.usual, self._full // 2)
        hurry = self._scales and self.streak % _CHECK_EVERY
        self.conflicts = self._full // _HASTE if hurry else self._full

    def regret(self) -> None:
        self.streak = 0
        self._full = self.conflicts = min(2 * self._full, _MOST)
