"""A brief search for a model, which tells the formulas that need no help."""
