"""From one study to another with a use more, a use less, or a use renamed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from evplanner.files.tabular.tables import table_of
from evplanner.model import limits, typical_uses
from evplanner.model.about import Origin
from evplanner.model.arrays import Floats, Ints, rounded
from evplanner.model.errors import InputError, unknown
from evplanner.model.geometry import embed
from evplanner.model.places import Demand
from evplanner.model.prices.budget import first_budget
from evplanner.model.prices.lists import priced
from evplanner.model.prices.placeholders import list_in_use
from evplanner.model.progress import Progress, silent
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study, Use
from evplanner.model.wording import counted

FIRST_USE = "general"
"""What the demand of a study without uses is called once another use stands beside it."""
_LONGEST_NAME = 40
_MOST_USES = 20
_FIRST_COVERAGE = 0.8
"""Typical uses start with the money for this share of those in reach, so that there is a choice to make."""
Changes = Mapping[str, Any]


def with_uses(study: Study, name: str = FIRST_USE) -> Study:
    """A study with uses and the same settings: those that its column `use` names, or else one that has all rows."""
    if study.has_uses:
        return study
    demand = study.demand.stated
    names = [cell or name for cell in demand.column("use")]
    distinct = list(dict.fromkeys(names))
    limits.refuse_above(_MOST_USES, len(distinct), "values in the column 'use' to make a use of each")
    renamed = {cell: _checked_name(cell) for cell in distinct}
    settings = study.settings.changed({"uses": {own: {} for own in renamed.values()}})
    return replace(study, demand=_labelled(demand, [renamed[cell] for cell in names]), settings=settings)


def with_typical_uses(study: Study, progress: Progress = silent) -> Study:
    """The same visits parted into the three typical uses, with a first budget for serving as many as possible.

    Prices that nobody has set give way to typical ones.
    """
    if study.has_uses:
        raise InputError("This study has uses already. Add to them, or drop them first.")
    demand = study.demand.stated
    no_charger = typical_uses.NO_CHARGER_SHARE["mixed"]
    one_car = np.array([no_charger]), np.array([1 - no_charger])
    daily = sum(use.vehicles(*one_car) * use.settings.visits_per_week / 7 for use in typical_uses.TYPICAL_USES)
    parts: list[Demand] = []
    sources = []
    for use in typical_uses.TYPICAL_USES:
        vehicles = rounded(demand.vehicles * use.vehicles(*one_car) / daily)
        if not vehicles.any():
            raise InputError(f"The demand is too small to be parted: the use '{use.name}' would get none of it.")
        # The people of a point stay with its first row, also where that has no car.
        rows = np.arange(len(demand)) if use is typical_uses.OVERNIGHT else np.flatnonzero(vehicles)
        weight = np.where(np.isnan(demand.weight), np.nan, demand.unit_weight * vehicles)
        part = replace(demand, vehicles=vehicles, weight=weight).only(rows.tolist())
        if parts:
            part = _without_people(part)
        parts.append(_labelled(part, [use.name] * len(rows)))
        sources.append(rows)
    settings = study.settings
    if list_in_use(settings) == "thesis":
        settings = priced(settings, "typical")
    if list_in_use(settings) == "typical":
        settings = settings.changed(typical_uses.LEVEL2)
    uses = typical_uses.typical_settings(has_roads=study.roads is not None and study.geographic)
    lifted = {"stations": "any", "levels": "both", "radius_on": "travel", "spacing_km": 0, "district_share": 0}
    parted = _rebuilt(study, _stacked(parts), np.concatenate(sources), settings.changed({**lifted, "uses": uses}))
    note = (
        f"The visits were parted into uses as if {no_charger:.0%} of owners had no charger of their own, which is a "
        "guess. Visitors by day are taken to start where that demand was, though they go to shops and to work."
    )
    about = replace(parted.about, assumptions=(*parted.about.assumptions, note, *typical_uses.typical_assumptions()))
    budget = first_budget(parted, _FIRST_COVERAGE, spare=0.0, progress=progress).amount
    return replace(parted, about=about).with_settings({"goal": "coverage", "budget": budget})


def count_columns(study: Study) -> list[str]:
    """The further columns of the demand from which a use could be made."""
    columns = []
    for header in study.demand.extra:
        try:
            _counts_in(study, header)
        except InputError:
            continue
        columns.append(header)
    return columns


def add_use_from_column(study: Study, name: str, column: str, settings: Changes | None = None) -> Study:
    """A new use with a row wherever a column of the demand counts some of its vehicles."""
    name = _new_name(study, name)
    vehicles = rounded(_counts_in(study, column))
    rows = np.flatnonzero(vehicles)
    demand = replace(study.demand.stated, vehicles=vehicles, weight=np.full(len(vehicles), np.nan))
    return _added(study, name, _without_people(demand.only(rows.tolist())), rows, settings or {})


def add_use_from_file(
    study: Study, name: str, data: bytes, file: str, column: str = "", settings: Changes | None = None
) -> tuple[Study, list[str]]:
    """A new use from a table of places in any format that the import reads, and what may be wrong with the table.

    `column` counts the use's vehicles as they are. It is guessed where the table has one for vehicles or cars.
    """
    from evplanner.files.importing.demand import read_residents
    from evplanner.files.importing.findings import Findings
    from evplanner.files.importing.formats.opening import open_source
    from evplanner.files.importing.options import PLANE, Assumptions, TableOptions
    from evplanner.files.importing.residents import one_demand
    from evplanner.files.importing.rows import Rows
    from evplanner.files.importing.sheets import sheet_of

    name = _new_name(study, name)
    options = TableOptions(crs="" if study.geographic else PLANE)
    source = open_source(data, file, "demand", options)
    guessed = sheet_of("demand", source, options).columns
    column = column or guessed.get("vehicles") or guessed.get("electric_cars") or guessed.get("cars", "")
    if not column:
        headers = ", ".join(list(source.table.columns)[:12])
        raise InputError.at(file, None, f"say which column counts the vehicles of '{name}'. It has: {headers}.")
    findings = Findings()
    sheet = sheet_of("demand", source, replace(options, columns={"vehicles": column}))
    rows = Rows(sheet, findings, np.median(study.demand.xy, axis=0) if study.geographic else None)
    if rows.geographic != study.geographic:
        raise InputError.at(file, None, "kilometres on a plane cannot be mixed with latitudes and longitudes.")
    points = one_demand(read_residents(rows), Assumptions(), rows.findings)
    if not points.vehicles.any():
        raise InputError.at(file, None, f"the column '{column}' counts no vehicles.")
    doubts = [*source.warnings, *findings.warnings]
    if findings.left_out:
        _, row, reason = findings.left_out[0]
        doubts.append(f"Left out of {file}: {counted(len(findings.left_out), 'row')}, such as row {row}: {reason}.")
    own = dict(settings or {})
    if study.settings.distance == "table" and "distance" not in own:
        own["distance"] = "straight"
        doubts.append(f"The table of distances has no rows for '{name}', so its trips are straight lines.")
    return _added(study, name, _in_districts(study, points), None, own), doubts


def rename_use(study: Study, old: str, new: str) -> Study:
    """The same study, in which one use has another name. Ids stay, so that its plans do too."""
    _use_named(study, old)
    if new.strip() == old:
        return study
    new = _new_name(study, new)
    demand = study.demand.stated
    names = [new if name == old else name for name in demand.column("use")]
    uses = tuple((new if name == old else name, own) for name, own in study.settings.by_use)
    said = tuple(sentence.replace(f"The use '{old}',", f"The use '{new}',") for sentence in study.about.assumptions)
    return replace(
        study,
        demand=_labelled(demand, names),
        settings=study.settings.model_copy(update={"by_use": uses}),
        about=replace(study.about, assumptions=said),
    )


def drop_use(study: Study, name: str) -> Study:
    """The study without a use and its rows. Those of the last use stay, as vehicles a day, and so do its settings."""
    use = _use_named(study, name)
    demand = study.demand.stated
    said = tuple(sentence for sentence in study.about.assumptions if not sentence.startswith(f"The use '{name}',"))
    study = replace(study, about=replace(study.about, assumptions=said))
    if len(study.uses) > 1:
        rows = np.setdiff1d(np.arange(len(demand)), use.rows)
        distances = study.distances and study.distances.from_rows(rows)
        settings = study.settings.changed({f"uses.{name}": None})
        return replace(study, demand=demand.only(rows.tolist()), settings=settings, distances=distances)
    settings = study.settings.changed({use.key("visits_per_week"): 7}).of_use(name)
    rates = {f"{level}.vehicles_per_day": round(getattr(settings, level).vehicles_per_day, 9) for level in LEVELS}
    extra = {header: cells for header, cells in demand.extra.items() if header.casefold() != "use"}
    daily = replace(demand.grown(use.visits_per_day), extra=extra, grown_from=None)
    return _rebuilt(study, daily, np.arange(len(daily)), settings.changed(rates))


def _use_named(study: Study, name: str) -> Use:
    uses = {use.name: use for use in study.uses if use.name}
    if name not in uses:
        raise InputError(f"That is an {unknown('use', name, uses)}")
    return uses[name]


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not name:
        raise InputError("Give the use a name.")
    if len(name) > _LONGEST_NAME or not name.isprintable() or set(name) & set(".="):
        raise InputError(
            f"'{name[:60]}' cannot name a use. Take up to {_LONGEST_NAME} characters, with no dot and no equals sign."
        )
    if name == "all":
        raise InputError("'all' cannot name a use, since it stands for all uses together.")
    return name


def _new_name(study: Study, name: str) -> str:
    name = _checked_name(name)
    if name in dict(study.settings.by_use):
        raise InputError(f"There is a use '{name}' already. Choose another name.")
    return name


def _counts_in(study: Study, column: str) -> Floats:
    demand = study.demand
    if column not in demand.extra:
        raise InputError(f"For the demand, that is an {unknown('column', column, demand.extra)}")
    table = table_of("The demand", {column: demand.extra[column]})
    counts = table.numbers(column, blank=0)
    if not math.floor(counts.sum() + 0.5):
        raise InputError(f"The column '{column}' counts no vehicles.")
    return counts


def _added(study: Study, name: str, points: Demand, sources: Ints | None, own: Changes) -> Study:
    """`sources` are the rows of the demand at which the points stand, if they stand at any."""
    if not study.has_uses:
        study = with_uses(study, FIRST_USE if name != FIRST_USE else "other")
        _new_name(study, name)
    limits.refuse_above(_MOST_USES, len(study.uses) + 1, "uses")
    demand = study.demand.stated
    rows = np.concatenate((np.arange(len(demand)), np.empty(0, dtype=np.int64) if sources is None else sources))
    return replace(
        study,
        demand=_stacked([demand, _labelled(points, [name] * len(points))]),
        settings=study.settings.changed({"uses": {name: dict(own)}}),
        distances=study.distances and study.distances.from_rows(rows),
    )


def _rebuilt(study: Study, demand: Demand, sources: Ints, settings: Settings) -> Study:
    """The same demand in other rows or another unit. What is said of its origin stays."""
    old = study.demand.stated.marks
    origins = tuple(
        Origin.of(demand.marks, origin.sentences, origin.electric_cars) if origin.is_among(old) else origin
        for origin in study.about.origins
    )
    distances = study.distances and study.distances.from_rows(sources)
    about = replace(study.about, origins=origins)
    study = replace(study, demand=demand, settings=settings, distances=distances, about=about)
    # Rounding may move the total a little, which is no reason to doubt the number of cars.
    return replace(study, about=replace(study.about, electric_cars=about.electric_cars))


def _labelled(demand: Demand, names: Sequence[str]) -> Demand:
    header = next((header for header in demand.extra if header.casefold() == "use"), "use")
    return replace(demand, extra={**demand.extra, header: tuple(names)})


def _without_people(demand: Demand) -> Demand:
    """A second row at a place keeps its labels, but not its counts, which would then be there twice."""
    counts = ("population", "households", "cars", "electric_cars", typical_uses.HOUSEHOLDS_COLUMN)
    extra = {header: cells for header, cells in demand.extra.items() if header.casefold() not in counts}
    return replace(demand, extra=extra)


def _in_districts(study: Study, points: Demand) -> Demand:
    """Points whose table names no district take that of the nearest point of the study."""
    from scipy.spatial import KDTree

    header = study.settings.district_column
    if not study.districts.names or any(points.column(header)):
        return points
    nearest = KDTree(embed(study.demand.xy, study.geographic)).query(embed(points.xy, study.geographic))[1]
    districts = study.demand.column(header)
    return replace(points, extra={**points.extra, header: tuple(districts[row] for row in nearest.tolist())})


def _stacked(parts: Sequence[Demand]) -> Demand:
    """One table of several. An id that is taken gets the name of its use."""
    ids: dict[str, None] = {}
    for part in parts:
        for id_, use in zip(part.ids, part.column("use"), strict=True):
            choices = (f"{id_}-{use}" if number == 1 else f"{id_}-{use}-{number}" for number in count(1))
            ids[id_ if id_ not in ids else next(choice for choice in choices if choice not in ids)] = None
    headers = dict.fromkeys(parts[0].extra)
    for part in parts[1:]:
        known = {header.casefold() for header in headers}
        headers |= dict.fromkeys(header for header in part.extra if header.casefold() not in known)
    return Demand(
        tuple(ids),
        tuple(name for part in parts for name in part.names),
        np.vstack([part.xy for part in parts]),
        np.concatenate([part.vehicles for part in parts]),
        np.concatenate([part.weight for part in parts]),
        extra={header: tuple(cell for part in parts for cell in part.column(header)) for header in headers},
    )
