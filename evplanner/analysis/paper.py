"""The slow parts of a paper for a committee, gathered once for all of its files."""

from dataclasses import dataclass

from evplanner.analysis.business_case.case import BusinessCase, business_case
from evplanner.analysis.drivers.demands import Trial, simulate_cases
from evplanner.analysis.hinges import Variation, vary
from evplanner.analysis.reserves.found import Reserves
from evplanner.analysis.reserves.search import find_reserves
from evplanner.model.progress import Progress, silent
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study


@dataclass(frozen=True, eq=False)
class Paper:
    """What a plain export leaves out. `trials` has one for each period."""

    trials: list[Trial]
    business: BusinessCase
    variations: list[Variation]
    reserves: Reserves


def prepare_paper(study: Study, checked: Checked, progress: Progress = silent) -> Paper:
    """Simulate the drivers, vary the assumptions and find the reserves of a plan or a roll-out."""
    trials = simulate_cases(periods(study, checked), progress)
    business = business_case(study, checked, trials)
    variations = vary(checked, trials, business, progress)
    return Paper(trials, business, variations, find_reserves(study, checked, progress=progress))
