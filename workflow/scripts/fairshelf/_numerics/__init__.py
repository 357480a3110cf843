"""Least squares, robust errors, solvers and the ceiling, for any wing."""
