"""When a run is no longer worth waiting for."""

import time
from dataclasses import dataclass

from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.wording import is_close

ENDED_EARLY = "The search ended early, since more time was bringing no gain that you would notice."


def _seconds_worked() -> float:
    """The processor's time, over the search's two threads. A busy machine must not look like a search that stalls."""
    return time.process_time() / 2


@dataclass
class Patience:
    """Runs out once the gap, which both a better plan and a higher bound narrow, has stood still for a while."""

    earlier_gap: float = 0.0
    """That of the plan before a change. A run that is as close has little left to find."""
    noticeable: float = 0.001
    """The page shows gaps to a tenth of a percent."""
    least_seconds: float = 4.0
    share: float = 0.5
    """The wait is this share of the time up to the last gain, if that is longer, since a large study moves slowly."""
    seconds_if_as_close: float = 0.7
    ties_seconds: float = 3.0
    ties_seconds_if_as_close: float = 1.0
    has_run_out: bool = False

    def __post_init__(self) -> None:
        self._began = self._gained = _seconds_worked()
        self._gap = 1.0

    @property
    def close_enough(self) -> float:
        """The widest gap that nobody would tell from that of the plan before."""
        return self.earlier_gap + self.noticeable if self.earlier_gap else 0.0

    def content_with(self, gap: float) -> float:
        """The `earlier_gap` of the next run, after this one has ended at `gap`. It does not creep up run by run."""
        if gap < self.close_enough:
            return min(gap, self.earlier_gap)
        return gap if self.has_run_out else 0.0

    def seconds_for_ties(self, gap: float) -> float:
        """How long breaking ties may take. A plan that is proven the best gets the full time."""
        return self.ties_seconds_if_as_close if PROOF_TOLERANCE < gap < self.close_enough else self.ties_seconds

    def runs_out(self, gap: float) -> bool:
        """Take note of the gap. One that is too wide to speak for the plan is always worth waiting on."""
        now = _seconds_worked()
        if gap <= self._gap - self.noticeable or not is_close(gap):
            self._gap = gap
            self._gained = now
        least = self.seconds_if_as_close if gap < self.close_enough else self.least_seconds
        if now - self._gained > max(least, self.share * (self._gained - self._began)):
            self.has_run_out = True
        return self.has_run_out
