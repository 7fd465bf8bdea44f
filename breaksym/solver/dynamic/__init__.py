"""Symmetry during search. Start reading at `guided.py`; each method is a kernel with its own argument."""

from breaksym.solver.dynamic.guided import GuidedCopy

__all__ = ["GuidedCopy"]
