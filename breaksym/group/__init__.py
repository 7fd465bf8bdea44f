"""Permutations of literals and the groups that they generate."""
