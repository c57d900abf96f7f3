"""How far vehicles travel."""

import plotly.graph_objects as go

from evplanner.analysis.trip_bands import trip_bands
from evplanner.model.plan import CheckedPlan
from evplanner.model.units import VEHICLES, Unit
from evplanner.views.charts.base import axis, chart
from evplanner.views.colors import LIGHT, Palette


def trip_histogram(plan: CheckedPlan, colors: Palette = LIGHT, unit: Unit = VEHICLES) -> go.Figure:
    """The demand that is served, by length of trip."""
    bands = trip_bands(plan)
    bars = {
        "type": "bar",
        "x": [(band.from_km + band.to_km) / 2 for band in bands],
        "y": [band.vehicles for band in bands],
        "width": [0.88 * (band.to_km - band.from_km) for band in bands],
        "hovertext": [band.label for band in bands],
        "hovertemplate": f"%{{hovertext}}: %{{y:,.0f}} {unit}<extra></extra>",
        "marker": {"color": colors.green, "line": {"width": 0}},
    }
    x = axis("trip (km)", colors, showgrid=False, nticks=8)
    y = axis(str(unit), colors)
    return chart([bars], x, y, colors, showlegend=False, hovermode="closest")
