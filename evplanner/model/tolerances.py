"""How far the rounding of floating-point numbers may take a figure past its limit."""

SLACK = 1e-6
"""For places, power and capacity."""


def money_tolerance(amount: float) -> float:
    """A millionth for usual amounts. It follows tiny and huge ones, so that the unit of money does not matter."""
    return max(min(SLACK, 1e-9 * amount), 1e-13 * amount)
