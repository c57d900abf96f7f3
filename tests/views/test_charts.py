from evplanner.analysis.objectives import Measure
from evplanner.views.charts.convergence import convergence, race


def test_curves_are_held_to_the_end_and_a_replay_keeps_the_time_axis():
    objectives, bounds = [(1, 120), (3, 100)], [(0.5, 1), (2, 95)]
    whole = convergence(objectives, bounds, measure=Measure("cost", currency="<b>"), lasted=5)
    assert [(series.x, series.y) for series in whole.data] == [((1, 3, 5), (120, 100, 100)), ((2, 5), (95, 95))]
    assert whole.layout.yaxis.title.text == "Cost (&lt;b&gt;)"
    early = convergence(objectives, bounds, until=2, lasted=5)
    assert early.data[0].y == (120, 120) and early.layout.xaxis == whole.layout.xaxis


def test_a_race_leaves_out_bounds_far_below_the_best_plan():
    figure = race({"a": ([(1, 100)], [(0, 10), (1, 90)], 2), "b": ([], [], 1)})
    assert [series.y for series in figure.data] == [(100, 100), (90, 90), (), ()]
