"""Boolean functions as decision diagrams: what clauses say of some variables, and what kind that is."""
