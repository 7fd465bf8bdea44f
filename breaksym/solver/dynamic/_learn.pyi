from breaksym.solver.dynamic._trail import Method, Moves, Trail

class Learn(Method):
    def __init__(self, trail: Trail, moves: Moves) -> None: ...
    def read(self, proof: bytes) -> None:
        """Take the clauses that the next stretch of a binary DRAT proof adds."""
