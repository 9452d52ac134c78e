"""Multi-class user equilibrium on plain arrays. docs/solver.md describes the method."""

from netdb.solver.equilibrium import solve
from netdb.solver.problem import Problem, SavedBushes, Solution
from netdb.solver.progress import Progress

__all__ = ["Problem", "Progress", "SavedBushes", "Solution", "solve"]
