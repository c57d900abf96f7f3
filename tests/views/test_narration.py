from dataclasses import replace

import pytest

from evplanner.analysis.objectives import TRAVEL
from evplanner.solvers.events import Node
from evplanner.views.map.street_map import street_map
from evplanner.views.narration import decision, edge_label, outcome
from tests.support import make_study

SITES = make_study({"x": [0]}, {"id": ["way/317489526", "node/5"], "x": [0, 1], "name": ["", "Market"]}).sites
NODE = Node(1.0, 1, 0, 1, "cut", 262.08, 2, "node/5", False)


def test_edges_read_as_words_and_short_numbers():
    assert (edge_label(NODE, SITES), edge_label(NODE, SITES, brief=True)) == ("close 2", "−2")
    assert decision(NODE, SITES) == "Close site 2 (Market)"
    region = replace(
        NODE, site=None, opened=None, detail="at most 1 station around Vegueta", short="≤1", sites=SITES.ids
    )
    assert (edge_label(region, SITES), decision(region, SITES)) == ("≤1", "At most 1 station around Vegueta")
    assert edge_label(replace(region, short="L3≥1", sites=SITES.ids[:1]), SITES) == "1: L3≥1"


@pytest.mark.parametrize(
    ("best", "sentence"),
    [
        (250.11, "Cut: its bound, 262.1, is no better than the best plan, 250.1."),
        (262.11, "Cut: its bound, 262.08, is close enough to the best plan, 262.11."),
    ],
)
def test_a_cut_says_why(best, sentence):
    assert outcome(NODE, best, TRAVEL) == sentence


def test_a_deployment_may_name_another_street_map_or_none(monkeypatch):
    monkeypatch.delenv("EVPLANNER_MAP_STYLE", raising=False)
    assert street_map(True).style == "https://tiles.openfreemap.org/styles/dark"
    assert "OpenFreeMap" in street_map(False).credit
    monkeypatch.setenv("EVPLANNER_MAP_STYLE", "none")
    assert street_map(False) is None
