from evplanner.analysis.objectives import Measure
from evplanner.model.goals import COST
from evplanner.solvers.events import Sample
from evplanner.views.charts.convergence import convergence, race
from evplanner.views.charts.heuristic import heuristic_progress, progress_caption


def test_penalised_values_stay_off_the_scale_and_reheats_are_counted():
    values = [{"current": 10, "temperature": 2}, {"penalised": 9e6, "temperature": 1}, {"current": 9, "temperature": 2}]
    samples = [Sample(step, step, one) for step, one in enumerate(values)]
    curves = {curve.name: curve for curve in heuristic_progress(samples).data}
    assert (curves["Current"].y, curves["Breaks a rule"].x, curves["Breaks a rule"].yaxis) == ((10, 9), (1,), "y3")
    assert "reheat (1 here)" in progress_caption(samples)


def test_curves_are_held_to_the_end_and_a_replay_keeps_the_time_axis():
    objectives, bounds = [(1, 120), (3, 100)], [(2, 95)]
    whole = convergence(objectives, bounds, measure=Measure(COST, currency="<b>"), lasted=5)
    assert [(series.x, series.y) for series in whole.data] == [((1, 3, 5), (120, 100, 100)), ((2, 5), (95, 95))]
    assert whole.layout.yaxis.title.text == "Cost (&lt;b&gt;)"
    early = convergence(objectives, bounds, until=2, lasted=5)
    assert early.data[0].y == (120, 120) and early.layout.xaxis == whole.layout.xaxis


def test_a_rough_first_plan_and_bound_lie_off_the_scale():
    figure = convergence([(0, 900), (1, 110), (2, 104), (3, 100)], [(0, 1), (1, 90), (2, 95), (3, 98)])
    scale = figure.layout.yaxis.autorangeoptions
    assert (scale.clipmin, scale.clipmax, figure.data[0].y[0]) == (87, 113, 900)
    assert convergence([(0, 900), (1, 100)], []).layout.yaxis.autorangeoptions.clipmax is None


def test_a_race_leaves_out_bounds_far_below_the_best_plan():
    figure = race({"a": ([(1, 100)], [(0, 10), (1, 90)], 2), "b": ([], [], 1)})
    assert [series.y for series in figure.data] == [(100, 100), (90, 90), (), ()]
