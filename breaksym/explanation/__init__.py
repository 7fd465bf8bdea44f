"""A formula's symmetry, its exceptions and what makes it infeasible, told in the user's names."""
