"""A drop-in for PySAT's `Solver`. Start reading at `search.py`."""

from breaksym.solver.solver import Solver

__all__ = ["Solver"]
