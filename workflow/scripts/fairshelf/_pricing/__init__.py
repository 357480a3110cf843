"""The ceiling, the pricing programmes and their solvers."""
