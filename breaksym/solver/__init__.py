"""A drop-in for PySAT's `Solver`. Start reading at `search.py`, and for orbits at `listing.py`."""

from breaksym.solver.listing import Orbit
from breaksym.solver.orbits import OrbitIterator
from breaksym.solver.solver import Solver

__all__ = ["Orbit", "OrbitIterator", "Solver"]
