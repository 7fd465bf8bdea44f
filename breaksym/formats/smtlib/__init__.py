"""SMT-LIB 2.6, read without a theory or a solver, and written from the script's own text."""
