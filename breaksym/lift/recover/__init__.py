"""Constraints, recovered from the clauses that encode them. Start at `lifting.py`."""
