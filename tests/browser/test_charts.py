"""Charts as Plotly draws them."""

import json

from plotly.offline import get_plotlyjs

from evplanner.views.charts.base import axis, chart, line
from evplanner.views.colors import LIGHT

_DRAW = """async ({ data, layout }) => {
  const frame = document.body.appendChild(document.createElement("div"));
  await Plotly.react(frame, data, { ...layout, width: 900, height: 300 });
  return Number(frame.querySelector(".xtitle").getAttribute("y"));
}"""


def test_an_axis_whose_only_label_is_at_its_edge_has_its_title(open_page):
    curve = line("auto", [(0.001, 0), (0.004, 100)], LIGHT.blue, mode="lines")
    figure = chart([curve], axis("seconds", LIGHT, type="log", dtick=1), axis("% solved", LIGHT), LIGHT)
    page = open_page("about:blank")
    page.add_script_tag(content=get_plotlyjs())
    assert 250 < page.evaluate(_DRAW, json.loads(figure.to_json())) <= 300
