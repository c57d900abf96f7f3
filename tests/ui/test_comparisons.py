import pytest

from evplanner.analysis.compare.log import Record
from evplanner.solvers.driver import Request
from evplanner.ui.pages.algorithms.jobs import Order, compare_job


@pytest.mark.slow
def test_earlier_runs_are_used_whatever_the_number_of_instances():
    def runs_made(count):
        events = []
        compare_job(Order([Request("myopic")], ["25_10_5"], count), emit=events.append, stop=lambda: False)
        return sum(isinstance(event, Record) for event in events)

    assert [runs_made(count) for count in (2, 3, 1)] == [2, 1, 0]
