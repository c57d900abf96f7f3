"""Between a study's substations and the table that holds them."""

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from evplanner.files.study.study_tables import Columns, axes_of, position_columns, unique_ids
from evplanner.files.tabular.column_names import squashed
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError, unknown
from evplanner.model.substations import FEEDER, Substations

FIGURES = ("headroom_kw", "upgrade_kw", "upgrade_cost")


def parse_substations(table: Table, geographic: bool) -> Substations:
    """Read the table of substations.csv."""
    known = {squashed(name): name for name in ("id", "name", *axes_of(geographic), *FIGURES)}
    columns = {known.get(squashed(header), header): cells for header, cells in table.columns.items()}
    if len(columns) < len(table.columns):
        raise InputError.at(table.file, table.header_row, "a column appears twice.")
    for header in columns.keys() - known.values():
        # An upgrade under a misspelt header would be passed over, and the plan made without it.
        for name in get_close_matches(header.casefold(), set(FIGURES) - columns.keys(), n=1, cutoff=0.8):
            cause = f"there is no column '{name}', but there is '{header}'. Rename it if it holds that, in our units."
            raise InputError.at(table.file, table.header_row, cause)
    table = replace(table, columns=columns)
    table.require("id", "headroom_kw")
    upgrade_kw = table.numbers("upgrade_kw", blank=0)
    upgrade_cost = table.numbers("upgrade_cost", blank=np.nan)
    for index in np.flatnonzero((upgrade_kw > 0) & np.isnan(upgrade_cost)).tolist():
        raise table.error(index, "the upgrade has a size and no price. Give 'upgrade_cost', or 0 if it is free.")
    for index in np.flatnonzero((upgrade_kw == 0) & (upgrade_cost > 0)).tolist():
        raise table.error(index, "the upgrade has a price and no size. Give 'upgrade_kw', or leave both blank.")
    return Substations(
        ids=unique_ids(table),
        names=tuple(table.texts("name")),
        xy=_positions(table, geographic),
        headroom_kw=table.numbers("headroom_kw", blank=np.nan),
        upgrade_kw=upgrade_kw,
        upgrade_cost=np.nan_to_num(upgrade_cost),
        extra={header: tuple(cells) for header, cells in columns.items() if header not in known.values()},
    )


def _positions(table: Table, geographic: bool) -> Floats:
    reach = (180, 90) if geographic else (1e9, 1e9)
    axes = axes_of(geographic)
    xy = np.column_stack([table.numbers(axis, np.nan, -most, most) for axis, most in zip(axes, reach, strict=True)])
    for index in np.flatnonzero(np.isnan(xy).sum(axis=1) == 1).tolist():
        raise table.error(index, f"a position needs both '{axes[0]}' and '{axes[1]}'.")
    return xy


def refuse_unknown_substations(sites: Table, substations: Substations) -> None:
    """Refuse, by its row, a site that names a substation which is not there."""
    header = next((header for header in sites.columns if header.casefold() == FEEDER), "")
    for index, name in enumerate(sites.texts(header)):
        if name and name not in substations.index:
            raise sites.error(index, unknown("substation", name, substations.ids[:50]))


def substation_columns(substations: Substations, geographic: bool) -> Columns:
    """The columns of substations.csv. No upgrade is two blanks, so that a size typed in later must get a price."""
    offered = substations.upgrade_kw > 0
    return {
        "id": substations.ids,
        "name": substations.names,
        **position_columns(substations.xy, geographic),
        "headroom_kw": substations.headroom_kw.tolist(),
        "upgrade_kw": np.where(offered, substations.upgrade_kw, np.nan).tolist(),
        "upgrade_cost": np.where(offered, substations.upgrade_cost, np.nan).tolist(),
        **substations.extra,
    }
