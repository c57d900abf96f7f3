"""What can become of a driver, and how surely a run tells the share of each."""

import numpy as np

from evplanner.model.arrays import Floats, Ints

FIRST_TRY, LATER_TRY, WAITED, GAVE_UP, OUT_OF_REACH = range(5)
OUTCOMES = {
    "first_try": "Charge at the first station",
    "later_try": "Go on to another",
    "waited": "Wait, then charge",
    "gave_up": "Give up",
    "out_of_reach": "Have none in reach",
}
"""The names and the words of those numbers, in their order."""
_BATCHES = 20
_BATCH_DAYS = 3
"""A long stay ties one day to the next, so shorter batches would not be independent."""


def margin(hits: Ints, visits: Ints) -> float:
    """Half the 95% interval of a share, from the counts of each day, by the method of batch means.

    Full stations turn drivers away in runs, so the binomial error is only a floor.
    """
    from scipy.special import stdtrit

    if not (total := int(visits.sum())):
        return 0.0
    share = hits.sum() / total
    floor = 1.96 * float(np.sqrt(share * (1 - share) / total))
    batches = min(_BATCHES, len(visits) // _BATCH_DAYS)
    if batches < 2:
        return floor
    residuals: Floats = np.array([days.sum() for days in np.array_split(hits - share * visits, batches)])
    error = residuals.std(ddof=1) * np.sqrt(batches) / total
    return max(floor, float(stdtrit(batches - 1, 0.975) * error))
