"""The words that every room shares: formula, view, outcome, options, budget, statistics and errors."""
