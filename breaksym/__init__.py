"""A static symmetry-breaking preprocessor for SAT."""
