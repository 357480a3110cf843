"""The paper's programme and its two solvers."""
