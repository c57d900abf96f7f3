"""What all charts share. Names and values are plain text to ECharts; only a `formatter` is HTML."""

from collections.abc import Iterable, Sequence
from typing import Any

from evplanner.ui.widgets.window import palette

Spec = dict[str, Any]


def axis(name: str, **options: Any) -> Spec:
    """A numeric axis with its title, which should give the unit."""
    title = {"name": name, "nameLocation": "middle", "nameGap": 24, "nameTextStyle": {"fontSize": 12}}
    return {"type": "value", **title, "splitNumber": 4, "axisLabel": {"fontSize": 11}, **options}


def line(name: str, points: Iterable[Sequence[float]], color: str, *, dashed: bool = False, **options: Any) -> Spec:
    """A series of (x, y) points. With `step="end"`, each value holds until the next."""
    data = [list(point) for point in points]
    style = {"width": 2, "type": "dashed" if dashed else "solid"}
    marks = {"showSymbol": len(data) < 40, "symbol": "circle", "symbolSize": 5}
    return {"type": "line", "name": name, "data": data, "color": color, "lineStyle": style, **marks, **options}


def chart(series: Sequence[Spec], x: Spec, y: Spec | Sequence[Spec], **options: Any) -> Spec:
    """A chart for `st.echarts_chart`. Give that a `key`, so that it is redrawn in place."""
    return {
        "animation": False,
        "color": list(palette().series),
        "grid": {"left": 4, "right": 12, "top": 30, "bottom": 2, "outerBoundsMode": "same"},
        "legend": {"top": 0, "left": 0, "type": "scroll", "itemWidth": 16, "itemHeight": 8},
        "tooltip": {"trigger": "axis", "confine": True},
        "xAxis": x,
        "yAxis": y,
        "series": list(series),
        **options,
    }
