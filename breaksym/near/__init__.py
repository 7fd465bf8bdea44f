"""Nearly symmetric formulas: which constraints are exceptions, and what is left without them."""
