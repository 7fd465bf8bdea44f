from breaksym.core.arrays import Ints, Rows

class Moves:
    def __init__(self, movers: Rows, images: Ints, families: Ints, ties: Ints) -> None:
        """`movers` lists the generators that move each variable, and `images` its even literal's images.

        A generator applies to no clause with a variable whose tie is the generator's family, or -2.
        """

class Method:
    added: int

class Trail:
    """A PySAT propagator."""

    methods: list[Method]
    room: int
    def __init__(self, variables: int, room: int) -> None: ...
