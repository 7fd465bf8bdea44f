"""From symmetries and one order of the literals to added clauses."""
