import pydeck

import evplanner
from tests.support import make_study

STUDY = make_study({"x": [0, 4]}, {"x": [0, 3]})


def test_a_map_shows_the_plan_and_has_no_basemap():
    deck = evplanner.plot(STUDY, evplanner.solve(STUDY))
    rows = {layer.id: layer.data for layer in deck.layers}
    assert isinstance(deck, pydeck.Deck)
    assert [(row["p"], row["t"]) for row in rows["level2"]] == [([0, 0], "1×L2"), ([3, 0], "1×L2")]
    assert deck.map_provider is None
    assert "trips" not in [layer.id for layer in evplanner.plot(STUDY).layers]


def test_convergence_ends_at_the_result():
    result = evplanner.solve(STUDY)
    assert [(curve.name, curve.y[-1]) for curve in evplanner.plot_convergence(result).data] == [
        ("Best plan", 1),
        ("Bound", 1),
    ]
    assert {"a", "b"} <= {curve.name for curve in evplanner.plot_convergence({"a": result, "b": result}).data}
