"""DIMACS and its kin: CNF, CNF+, KNF, QDIMACS and WCNF, as text and as PySAT's objects."""
