"""Assertions of first-order logic as a view."""
