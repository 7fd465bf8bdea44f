from breaksym.core.arrays import Ints, Mask, Rows

class Shaper:
    def __init__(self, rows: Rows, bounds: Ints, occurrences: Rows) -> None: ...
    def shape(self, rows: Ints, own: Mask) -> tuple[bytes, Ints, Ints, int]:
        """The block's text, the literal for each of its levels, the clauses beside it, and the work done.

        `rows` must hold every row of their `own` variables. A clause is *beside* them if it has only their
        other variables. The text is of 32-bit numbers: how many levels; for each, 2 if it is own, 1 if it
        occurs only here, else 0; and the clauses, each ending in -1.
        """
