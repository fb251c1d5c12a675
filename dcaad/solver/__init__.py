"""Finds the best channel plan for a problem. Pure: it has no I/O, and no clock but the one it is given."""

from dcaad.solver.driver import solve, solve_all

__all__ = ["solve", "solve_all"]
