"""Studies and plans from and to pandas."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from evplanner.analysis.indicators import by_use, figures, group_figures
from evplanner.analysis.substations import draw_columns
from evplanner.api import arguments
from evplanner.api.arguments import PlanLike, StudyLike
from evplanner.files.study import study_tables
from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.files.study.substations_file import substation_columns
from evplanner.model.about import About
from evplanner.model.errors import InputError, unknown
from evplanner.model.plan import Plan
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.substations import Substations
from evplanner.model.wording import counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Frames:
    """The tables of a study and of its plan, with the columns of their CSV files."""

    demand: "pd.DataFrame"
    sites: "pd.DataFrame"
    stations: "pd.DataFrame"
    assignments: "pd.DataFrame"
    distances: "pd.DataFrame | None"
    """None unless the study has a table of distances."""
    substations: "pd.DataFrame | None" = None
    substation_draw: "pd.DataFrame | None" = None
    """The headroom, the draw and the upgrade of each substation. Both are None unless the study has any."""

    def __repr__(self) -> str:
        tables = {field.name: getattr(self, field.name) for field in fields(self)}
        sizes = (f"{name} ({counted(len(table), 'row')})" for name, table in tables.items() if table is not None)
        return f"<Frames: {', '.join(sizes)}>"


def from_frames(
    demand: "pd.DataFrame",
    sites: "pd.DataFrame",
    *,
    distances: "pd.DataFrame | None" = None,
    substations: "pd.DataFrame | None" = None,
    settings: Mapping[str, Any] | Settings | None = None,
    name: str = "Study",
) -> Study:
    """Make a study of frames with the columns of demand.csv and sites.csv. They are checked as the files are.

    `distances` has the columns `demand`, `site` and `km`, or is a matrix with a row a demand point and a
    column a site. They are used unless `settings` choose another `distance`. `substations` has the columns of
    substations.csv.
    """
    from evplanner.files.importing.formats.frames import frame_distances, frame_substations, place_table

    tables = (
        place_table("demand", demand, study_tables.DEMAND_COLUMNS),
        place_table("sites", sites, study_tables.SITE_COLUMNS),
    )
    points, plots, geographic = study_tables.parse_places(*tables)
    study = Study(
        name=arguments.as_text("name", name),
        demand=points,
        sites=plots,
        settings=Settings() if distances is None else Settings(distance="table"),
        geographic=geographic,
        distances=None if distances is None else frame_distances(distances, points, plots),
        substations=Substations() if substations is None else frame_substations(substations, tables[1], geographic),
        about=About(assumptions=tuple(note for table in tables for note in table.notes)),
    )
    if isinstance(settings, Settings):
        settings = settings.model_dump(exclude_unset=True)
    return study if settings is None else study.with_settings(settings)


def to_frames(study: StudyLike, plan: PlanLike | None = None) -> Frames:
    """A study's tables and a plan's. Without a plan, `stations` and `assignments` have no rows."""
    import pandas as pd

    study = planned = arguments.as_study(study)
    if plan is None:
        # The empty plan has the same columns as any other, and is valid once no rule asks for a station.
        closed = replace(study.sites, status=("excluded",) * len(study.sites))
        planned = Study(study.name, study.demand, closed, Settings(unserved_km=0), study.geographic)
        planned = planned.with_settings({"uses": {use.name: {} for use in study.uses if use.name}})
        planned = replace(planned, substations=study.substations)
        plan = Plan((), ())
    checked = arguments.as_checked_plan(planned, plan)
    frames = Frames(
        pd.DataFrame(study_tables.demand_columns(study)),
        pd.DataFrame(study_tables.site_columns(study)),
        _with_text_ids(station_columns(planned, checked), "id"),
        _with_text_ids(assignment_columns(planned, checked), "demand", "site"),
        None if study.distances is None else pd.DataFrame(study_tables.distance_columns(study, study.distances)),
    )
    if not len(study.substations):
        return frames
    substations = pd.DataFrame(substation_columns(study.substations, study.geographic))
    draw = pd.DataFrame(draw_columns(planned, checked)).astype({"headroom_kw": float, "left_kw": float})
    return replace(frames, substations=substations, substation_draw=draw)


def _with_text_ids(columns: study_tables.Columns, *ids: str) -> "pd.DataFrame":
    """pandas takes an empty column for floats, which it will not merge with ids."""
    import pandas as pd

    return pd.DataFrame(columns).astype(dict.fromkeys(ids, "str"))


def indicators(study: StudyLike, plan: PlanLike, *, by: str | None = None) -> "pd.DataFrame":
    """A row for each indicator of a plan, by its name, with its `value`, `unit` and `section`.

    With `by`, the name of a district column of the demand, there is a row of trip figures for each district.
    In a study with uses, `by="use"` gives a row for each of them.
    """
    import pandas as pd

    study = arguments.as_study(study)
    checked = arguments.as_checked_plan(study, plan)
    if by is not None:
        tables = group_figures(study, checked)
        if study.has_uses:
            tables["use"] = by_use(study, checked)
        if arguments.as_text("by", by) not in tables:
            raise InputError(unknown("district column", by, tables))
        groups = {name: {figure.label: figure.value for figure in own} for name, own in tables[by].items()}
        return pd.DataFrame.from_dict(groups, orient="index", dtype=float).rename_axis(by)
    rows = [
        (figure.label, figure.value, figure.unit, heading)
        for heading, section in figures(study, checked, simple_payback=True).items()
        for figure in section
    ]
    return pd.DataFrame(rows, columns=["indicator", "value", "unit", "section"]).set_index("indicator")
