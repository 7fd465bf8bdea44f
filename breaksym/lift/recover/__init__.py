"""Cardinality constraints, recovered from the clauses that encode them."""
