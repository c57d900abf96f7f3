import math

import evplanner
from evplanner.solvers.events import Bound, Incumbent, Node, Sample
from evplanner.views.trace import Trace


def binary_tree(size, waiting=(), incumbent=None):
    """Node n has the children 2n and 2n + 1, and is made at the time n."""
    for n in range(1, size + 1):
        fate = "incumbent" if n == incumbent else "branched" if 2 * n <= size else "cut"
        for told in ["waiting"] if n in waiting else ["waiting", fate]:
            yield Node(float(n), n, n // 2 or None, n.bit_length() - 1, told, 1.0, n, "s", n % 2 == 0)


def test_parents_stand_above_the_middle_of_their_children():
    x = {place.branch.node.id: place.x for place in Trace(binary_tree(7)).tree.layout()}
    assert x == {1: 0.5, 2: 0.25, 3: 0.75, 4: 0.125, 5: 0.375, 6: 0.625, 7: 0.875}


def test_a_large_tree_folds_finished_subtrees_and_keeps_the_rest():
    placed = Trace(binary_tree(16_383, waiting={16_000}, incumbent=15_000)).tree.layout()
    assert 4900 < len(placed) <= 5000
    assert len(placed) + sum(place.hidden for place in placed) == 16_383
    assert {15_000, 16_000} <= {place.branch.node.id for place in placed}
    assert not any(place.branch.waiting for place in placed if place.hidden)


def test_a_replay_sees_only_what_had_happened():
    plan = evplanner.solve(evplanner.load("grid-small"), "myopic").plan
    trace = Trace([Bound(1.0, 3.0), *binary_tree(7, incumbent=5), Incumbent(5.0, plan), Bound(6.0, 4.0)])
    assert (trace.plan(4.5), trace.bound(4.5), trace.tree.best_path(4.5)) == (None, 3.0, [])
    assert (trace.plan(5.0), trace.bound()) == (plan, 4.0)
    assert [branch.node.id for branch in trace.tree.best_path(math.inf)] == [5, 2, 1]
    assert trace.moments() == [1, 2, 3, 4, 5, 6, 7]


def test_long_histories_are_thinned_from_end_to_end():
    trace = Trace(event for n in range(20_000) for event in (Bound(n, n), Sample(n, n, {"best": n})))
    assert len(trace.bounds) <= 1000 and len(trace.samples) <= 1000
    assert (trace.bounds[0], trace.bounds[-1]) == ((0, 0), (19_999, 19_999))
    assert trace.samples[0].step == 0 and trace.samples[-1].step > 19_900
