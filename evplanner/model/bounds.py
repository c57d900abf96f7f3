"""Bounds that come from outside a run: from a caller, a file or another run."""

from numbers import Real

from evplanner.model.errors import InputError
from evplanner.model.result import PROOF_TOLERANCE


def can_be_bound(bound: object, objective: float) -> bool:
    """Whether no plan can be below `bound`, for all we know. A plan with this `objective` refutes any higher one."""
    return isinstance(bound, Real) and not isinstance(bound, bool) and float(bound) <= objective * (1 + PROOF_TOLERANCE)


def checked_bound(bound: float | None, objective: float) -> float | None:
    """A caller's bound, refused if it cannot be true. No plan is below 0, so a lower one says no more than that."""
    if bound is not None and not can_be_bound(bound, objective):
        raise InputError(
            f"{bound!r} cannot be a bound: that is a number which no plan is below, and this plan's objective is "
            f"{objective:,.10g}. Give the `bound` of the result that the plan came from, or none."
        )
    return None if bound is None else max(bound, 0.0)
