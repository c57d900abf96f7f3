"""`auto`: a plan at once, then better plans and a rising bound. docs/auto.md explains the method."""

from evplanner.solvers.auto.route import solve
from evplanner.solvers.auto.warm import warm_up

__all__ = ["solve", "warm_up"]
