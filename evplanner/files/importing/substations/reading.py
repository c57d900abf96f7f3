"""A study with the substations of an operator's table, which is often that of a whole region."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing import positions
from evplanner.files.importing.columns.headroom import FEEDING_IN, TAKING, YEAR
from evplanner.files.importing.columns.meanings import UNUSED, USED
from evplanner.files.importing.findings import Findings, some
from evplanner.files.importing.options import PLANE, ImportOptions
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sheets import Sheet
from evplanner.files.importing.substations.feeding import Feeding, Whereabouts
from evplanner.files.importing.substations.figures import Figures, require_headroom
from evplanner.files.importing.substations.voltages import LOW_VOLTAGE, said_of_voltages, tiers_of
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, InputError
from evplanner.model.feeders import with_cables, with_feeders
from evplanner.model.geometry import straight_km
from evplanner.model.study import Study
from evplanner.model.substations import FEEDER, Substations
from evplanner.model.wording import counted, money, named, number

TOPIC = "Substations: "
"""Each assumption on them begins so, by which a later file's take their place."""
_LOW_VOLTAGE_KM = 0.5
_HIGHER_VOLTAGE_KM = 10.0
_MOST_KINDS = 8
_COVERS = 0.8
"""A tier covers the town if it feeds this share of the sites."""


def with_substations(study: Study, sheet: Sheet, options: ImportOptions, findings: Findings) -> Study:
    """The study with those substations of the table that feed its sites, in place of any that it had."""
    require_headroom(sheet)
    rows = _located(study, sheet, findings)
    figures = Figures(rows, options.headroom_unit)
    tiers = tiers_of(rows)
    _drop_generators(rows)
    _keep_one_row_each(rows, tiers, figures.signed_kw)
    places = Whereabouts(rows)
    feeding = _lowest_tier(study, places, tiers, options.assumptions.substation_km)
    rows.drop(np.setdiff1d(rows.kept, feeding.row).tolist(), "it feeds no site of the study")
    kept = rows.kept
    headroom_kw = figures.headroom_kw()
    upgrade_kw, upgrade_cost = figures.upgrades()
    substations = Substations(
        ids=rows.ids(kept, "SS", "" if "id" in sheet.columns else "name"),
        names=rows.cells("name", kept),
        xy=rows.xy[kept],
        headroom_kw=headroom_kw[kept],
        upgrade_kw=upgrade_kw[kept],
        upgrade_cost=upgrade_cost[kept],
    )
    fed_by = np.where(feeding.row >= 0, np.searchsorted(kept, feeding.row), -1)
    fed = with_feeders(study, substations, fed_by, assumed=~feeding.sure)
    findings.assumptions.append(TOPIC + figures.sentence)
    _review(study, fed, rows, feeding)
    return _with_cables(fed, places, options.assumptions.cable_per_m)


def _located(study: Study, sheet: Sheet, findings: Findings) -> Rows:
    if not study.geographic:
        sheet = replace(sheet, options=replace(sheet.options, crs=PLANE))
    rows = Rows(sheet, findings, positions.centre_of(study.sites.xy) if study.geographic else None)
    if rows.geographic != study.geographic:
        raise InputError("Kilometres on a plane cannot be mixed with latitudes and longitudes, nor with roads.")
    return rows


def _drop_generators(rows: Rows) -> None:
    """One column of headroom may hold that for demand in some rows, and that for generators in others."""
    for header, cells in rows.unused()().items():
        texts = rows.sheet.table.columns[header]
        kinds = set(texts) if len(set(cells)) <= _MOST_KINDS else set()
        feeding_in = set(filter(FEEDING_IN, kinds))
        if feeding_in and kinds - feeding_in and all(map(TAKING, kinds - feeding_in)):
            rows.drop((row for row, text in enumerate(texts) if text in feeding_in), "it is headroom for generators")


def _keep_one_row_each(rows: Rows, tiers: Ints, headroom_kw: Floats) -> None:
    """A forecast has a row for each year and scenario. The first year's least headroom is the one to count on."""
    table = rows.sheet.table
    year = next((cells for header, cells in table.columns.items() if YEAR.are_all_of(header)), table.texts(""))
    labels = rows.sheet.texts("name" if "name" in rows.sheet.columns else "id")
    least = np.nan_to_num(headroom_kw, nan=np.inf)
    first: dict[tuple[object, ...], int] = {}
    kept = rows.kept.tolist()
    for row in sorted(kept, key=lambda row: (year[row], least[row])):
        earlier = first.setdefault((labels[row], tiers[row], *rows.xy[row].tolist()), row)
        if earlier != row:
            rows.drop([row], f"the same substation is in row {table.rows[earlier]}, for no later a year")
    if len(first) < len(kept):
        sentence = "some substations have several rows. Each gets the least headroom of its earliest year."
        rows.findings.warnings.append(f"{rows.file}: {sentence}")


def _lowest_tier(study: Study, places: Whereabouts, tiers: Ints, stated_km: float) -> Feeding:
    """The feeding by the lowest tier that covers the town, or else by the one that covers most of it."""
    rows = places.rows
    used, unused = said_of_voltages(rows)
    candidates = np.setdiff1d(rows.kept, unused)
    groups = [candidates[tiers[candidates] == tier] for tier in np.unique(tiers[candidates])]
    if len(chosen := np.intersect1d(used, candidates)):
        groups = [chosen]
    if not groups:
        raise InputError.at(rows.file, None, "every voltage is said to be unused. Use one of them.")
    feedings = []
    for group in groups:
        usual_km = _LOW_VOLTAGE_KM if (tiers[group] == LOW_VOLTAGE).all() else _HIGHER_VOLTAGE_KM
        feedings.append(places.feeding(study, group, stated_km or usual_km))
    shares = [feeding.sure.mean() for feeding in feedings]
    if max(shares) < _COVERS:
        shares = [(feeding.row >= 0).mean() for feeding in feedings]
    if not max(shares):
        raise _none_near(study, rows)
    best = int(np.argmax(np.minimum(shares, _COVERS)))
    _tell_of_voltages(rows, groups[best], feedings[best], lowest=not len(chosen) and shares[best] >= _COVERS)
    return feedings[best]


def _none_near(study: Study, rows: Rows) -> InputError:
    km = straight_km(rows.xy[rows.kept], positions.centre_of(study.sites.xy), study.geographic).min()
    cause = (
        f"no substation feeds any site: the nearest is {km:,.1f} km from their middle. Check that this is the town's "
        "operator, or allow a greater distance."
    )
    return InputError.at(rows.file, None, Advice(cause, "--assume substation_km=KM"))


def _tell_of_voltages(rows: Rows, taken: Ints, feeding: Feeding, lowest: bool) -> None:
    others = np.setdiff1d(rows.kept, taken).tolist()
    if not others:
        return
    header = rows.sheet.columns["voltage"]
    rows.show("voltage", header, dict.fromkeys(taken.tolist(), USED) | dict.fromkeys(others, UNUSED))
    rows.drop(others, "it is of another voltage")
    texts = rows.written.texts(header)
    voltages = some(sorted({f"'{texts[row]}'" for row in feeding.row[feeding.row >= 0].tolist()}))
    why = ", the lowest that covers the town" if lowest else ""
    rows.findings.assumptions.append(
        f"{TOPIC}{rows.file} mixes voltages. Those with {voltages} under '{header}' are taken{why}. "
        "Other parts of the grid may have less to give."
    )


def _review(before: Study, study: Study, rows: Rows, feeding: Feeding) -> None:
    findings = rows.findings
    sites = study.sites
    grid = study.substations
    rows.warn_of_idle_corrections()
    findings.notes.append(f"{rows.file}: {len(rows.keep):,} rows gave {counted(len(grid), 'substation')}.")
    findings.totals["Substations"] = len(grid)
    findings.totals["Headroom (kW)"] = round(float(np.nansum(grid.headroom_kw)))
    reach = f"within {number(feeding.reach_km)} km"
    if assumed := int(study.substation_is_assumed.sum()):
        findings.assumptions.append(
            f"{TOPIC}a site that lies in no supply area is assumed to be fed by the nearest one {reach}."
        )
        findings.notes.append(f"The substation is assumed for {counted(assumed, 'site')}.")
    if len(unfed := np.flatnonzero(feeding.row < 0)):
        sentence = f"No substation is {reach} of {named(sites, unfed)}, so a plan is held to no limit there."
        findings.warnings.append(Advice(sentence, "--assume substation_km=KM"))
    if len(spent := np.flatnonzero(grid.headroom_kw + grid.upgrade_kw == 0)):
        blocked = counted(int(np.isin(study.substation_of_site, spent).sum()), "site")
        findings.warnings.append(
            f"There is no headroom at {named(grid, spent)}, so no charger can be built at {blocked}. "
            "Ask the operator for the size and the price of an upgrade, and enter them for the substation."
        )
    had_names = np.array(before.sites.column(FEEDER)) != ""
    if len(renamed := np.flatnonzero(had_names & ~before.substation_is_assumed & ~feeding.sure)):
        findings.warnings.append(
            f"The substation that was given for {named(sites, renamed)} is not among those taken from {rows.file}."
        )


def _with_cables(study: Study, places: Whereabouts, price: float) -> Study:
    findings = places.rows.findings
    if price and places.is_centre[places.rows.kept].any():
        findings.warnings.append(f"{places.rows.file} gives areas and no positions, so no cable can be priced.")
        price = 0.0
    if price:
        currency = study.settings.currency
        findings.assumptions.append(
            f"{TOPIC}a new site's cost includes {money(price, currency)} for each metre of the straight line to its "
            f"substation. Where it had no cost, {money(study.settings.site_cost, currency)} is assumed for the rest."
        )
    study = with_cables(study, price)
    if price and (km := np.nanmedian([float(metres or "nan") for metres in study.sites.column("cable_m")]) / 1000) > 1:
        findings.warnings.append(
            f"The usual site is {km:.1f} km from its substation. A real cable ends at the nearest main, far sooner."
        )
    return study
