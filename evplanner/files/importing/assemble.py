"""Tables and OpenStreetMap data, put together into a study."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from evplanner.files.importing import positions
from evplanner.files.importing.distances.ends import End
from evplanner.files.importing.distances.reading import read_distances
from evplanner.files.importing.districts import OwnDistricts, read_districts
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.first_settings import DETOUR, with_first_settings
from evplanner.files.importing.first_uses import priced_for_uses, with_typical_uses
from evplanner.files.importing.joining import with_shapes
from evplanner.files.importing.making_demand import make_demand, with_possible_uses
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import places as osm_places
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.basemap.addresses import with_addresses
from evplanner.files.importing.osm.extract import CREDIT, Extract
from evplanner.files.importing.osm.kerbside import kerbside_sites, offer_kerbside
from evplanner.files.importing.osm.tables import read_tagged
from evplanner.files.importing.overlap import review_overlap
from evplanner.files.importing.registers.chargers import read_chargers
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sheets import Sheet
from evplanner.files.importing.site_kinds import with_kinds
from evplanner.files.importing.sites import joined, read_sites
from evplanner.files.importing.substations.reading import TOPIC, with_substations
from evplanner.model.about import About, Origin
from evplanner.model.errors import InputError
from evplanner.model.off_road import off_road
from evplanner.model.places import Demand, Places, Sites
from evplanner.model.prices.lists import PRICE_LISTS
from evplanner.model.progress import Progress, silent
from evplanner.model.settings import Settings
from evplanner.model.study import Study


@dataclass(frozen=True, eq=False)
class Imported:
    """What an import made. `study` is None while its demand or its sites are still missing."""

    demand: Demand | None
    sites: Sites | None
    geographic: bool
    study: Study | None
    findings: Findings

    @property
    def missing(self) -> str:
        """What the study still needs."""
        if self.demand is None:
            return "Demand is still missing: add a table of people or vehicles, or OpenStreetMap data with homes."
        if self.sites is None:
            return "Sites are still missing: add a table of car parks or plots, or OpenStreetMap data with car parks."
        return ""


def assemble(
    sheets: Mapping[str, Sheet],
    extract: Extract | None,
    area: Area | None,
    options: ImportOptions,
    progress: Progress = silent,
) -> Imported:
    """Make a study of the tables, by their kinds. OpenStreetMap gives the roads, and whatever has no table."""
    findings = Findings()
    sheets = {kind: _finer(sheet, extract, area) for kind, sheet in sheets.items()}
    for sheet in sheets.values():
        findings.notes += sheet.table.notes
        findings.warnings += sheet.source.warnings
    rows = _located(with_shapes(sheets, findings), extract, area, findings)
    geographic = all(table.geographic for table in rows.values())
    if not geographic and (extract is not None or any(table.geographic for table in rows.values())):
        raise InputError("Kilometres on a plane cannot be mixed with latitudes and longitudes, nor with roads.")
    review_overlap(rows, extract.roads.xy if extract and extract.roads else None, options.shared_area, findings)
    options = with_possible_uses(options, rows, "distances" in sheets, findings)
    settings = priced_for_uses(options.assumptions, findings) if options.uses else PRICE_LISTS[options.prices].settings
    districts = _districts(sheets.get("districts"), geographic, findings)
    demand = findings.traced(make_demand, rows, extract, districts, options, findings)
    candidates = findings.traced(_sites_of, rows["sites"], options) if "sites" in rows else None
    existing = findings.traced(_sites_of, rows["existing"], options) if "existing" in rows else None
    made = {"demand": demand, "sites": candidates, "existing": existing}
    _review({rows[kind]: places for kind, places in made.items() if places is not None and kind in rows}, findings)
    if extract is not None:
        findings.credits.append(CREDIT)
        findings.notes += extract.notes
        candidates = candidates or findings.traced(osm_places.candidates, extract, options, findings)
        existing = existing or findings.traced(osm_places.stations, extract, options, findings)
    # A table of distances has no row for a site that the import makes.
    streets = None if "distances" in sheets else extract
    if demand is not None and (kerbs := findings.traced(kerbside_sites, streets, demand, area, options, findings)):
        candidates = joined(candidates, kerbs) if candidates else kerbs
    sites = joined(candidates, existing) if candidates and existing else candidates or existing
    if sites is not None and options.uses:
        sites = findings.traced(with_kinds, sites, options.assumptions, settings.currency, findings)
    if sites is not None and districts is not None:
        sites = districts.naming(sites)
    if extract is not None:
        demand, sites = with_addresses(demand, sites, extract.surroundings, districts is not None, findings)
    findings.totals = _totals(demand, sites, findings.electric_cars if options.uses else None)
    if sheets:
        findings.credits.append(f"Imported from {', '.join(sheet.table.file for sheet in sheets.values())}.")
    if sites is not None:
        _note_blanks(sites, settings, findings)
    if streets is not None and demand is not None and not (options.assumptions.kerbside_m or options.uses):
        offer_kerbside(streets, demand, sites, settings, findings)
    if demand is None or sites is None:
        if "distances" in sheets:
            findings.warnings.append("The distances are not used until there are both demand and sites.")
        if "substations" in sheets:
            findings.warnings.append("The substations are not used until there are both demand and sites.")
        return Imported(demand, sites, geographic, None, findings)
    if candidates is None:
        findings.warnings.append("There are no candidate sites, so a plan can only use the existing stations.")
    outlines = tuple(ring for borders in (area, districts) if borders for ring in borders.outlines())
    study = Study(options.name, demand, sites, settings, geographic, outlines=outlines)
    study = _with_travel(study, sheets.get("distances"), rows, extract, options, findings)
    if options.uses:
        study = with_typical_uses(study, findings)
    if "substations" in sheets:
        study = _with_grid(study, sheets["substations"], options, findings, progress)
    else:
        study = with_first_settings(study, options.prices, findings, progress)
    findings.warnings += [group.sentence for group in off_road(study)]
    about = _about(demand, "demand" not in sheets, findings)
    return Imported(demand, sites, geographic, replace(study, about=about), findings)


def _districts(sheet: Sheet | None, geographic: bool, findings: Findings) -> OwnDistricts | None:
    if sheet is not None and not geographic:
        raise InputError("Districts need latitudes and longitudes, and the other tables are on a plane.")
    return None if sheet is None else read_districts(sheet, findings)


def _with_grid(study: Study, sheet: Sheet, options: ImportOptions, findings: Findings, progress: Progress) -> Study:
    """The first settings suit the demand and the cables, so that a plan shows what the substations hold back."""
    fed = with_substations(study, sheet, options, findings)
    unlimited = replace(fed, substations=fed.substations.unlimited())
    sized = with_first_settings(unlimited, options.prices, findings, progress)
    if sized.settings.stations != "any":
        findings.notes.append("The substations may not feed so many, so the number of new stations is left open.")
    return replace(sized, substations=fed.substations).with_settings({"stations": "any"})


def add_substations(study: Study, sheet: Sheet, options: ImportOptions, progress: Progress = silent) -> Imported:
    """Give a study that exists the substations of a table. Its settings stay."""
    progress("Finding each site's substation", None)
    findings = Findings(notes=list(sheet.table.notes), warnings=list(sheet.source.warnings))
    fed = with_substations(study, sheet, options, findings)
    about = study.about
    assumptions = [sentence for sentence in about.assumptions if not sentence.startswith(TOPIC)]
    credits = [sentence for sentence in about.credits if not sentence.startswith(TOPIC)]
    credits.append(f"{TOPIC}imported from {sheet.table.file}.")
    about = replace(about, assumptions=(*assumptions, *findings.assumptions), credits=tuple(credits))
    return Imported(fed.demand, fed.sites, fed.geographic, replace(fed, about=about), findings)


def _sites_of(rows: Rows, options: ImportOptions) -> Sites:
    """The candidate sites or the existing stations of a table."""
    if tagged := read_tagged(rows, options):
        return tagged
    return read_sites(rows) if rows.sheet.kind == "sites" else read_chargers(rows, options)


def _about(demand: Demand, estimated: bool, findings: Findings) -> About:
    description = ""
    origins = tuple(findings.origins)
    if estimated:
        description = "Its demand for charging is estimated from the map, not counted."
        origins += (Origin.of(demand.marks, [description]),)
    assumptions = tuple(findings.assumptions)
    return About(description, assumptions, tuple(findings.credits), findings.electric_cars, origins=origins)


def _finer(sheet: Sheet, extract: Extract | None, area: Area | None) -> Sheet:
    """A raster of a whole country, read again for the area or the map alone."""
    if sheet.source.within is not None and area is not None:
        return replace(sheet, source=sheet.source.within(area.shape.bounds))
    if sheet.source.within is not None and extract is not None and extract.roads is not None:
        (west, south) = extract.roads.xy.min(axis=0)
        (east, north) = extract.roads.xy.max(axis=0)
        return replace(sheet, source=sheet.source.within((west, south, east, north)))
    return sheet


def _totals(demand: Demand | None, sites: Sites | None, electric_cars: int | None) -> dict[str, int]:
    """Uses cannot be added up as vehicles, so with them the `electric_cars` are given."""
    totals = {}
    if sites is not None:
        existing = int(sites.having("existing").sum())
        if existing:
            totals["Existing stations"] = existing
            totals["Level 2 chargers"] = int(sites.installed_level2.sum())
            totals["Level 3 chargers"] = int(sites.installed_level3.sum())
        if existing < len(sites):
            totals["Candidate sites"] = len(sites) - existing
    if demand is not None:
        for column, label in (("population", "People"), ("households", "Households")):
            if column in demand.extra:
                totals[label] = round(sum(float(cell) for cell in demand.extra[column] if cell))
        if electric_cars is None:
            totals["Vehicles a day"] = int(demand.vehicles.sum())
        else:
            totals["Electric cars"] = electric_cars
    return totals


def _located(
    sheets: Mapping[str, Sheet], extract: Extract | None, area: Area | None, findings: Findings
) -> dict[str, Rows]:
    """Place each table. Those that label their axes go first, to settle the order of those that do not."""
    near = area.centre() if area else extract.centre if extract else None
    located: dict[str, Rows] = {}
    kinds = sheets.keys() - {"distances", "districts", "substations"}
    for kind in sorted(kinds, key=lambda kind: ("position" in sheets[kind].columns, kind)):
        sheet = sheets[kind]
        sure = [rows for rows in located.values() if "position" not in rows.sheet.columns]
        if near is None and "position" in sheet.columns and sure and sure[0].geographic:
            near = positions.centre_of(sure[0].xy[sure[0].kept])
        located[kind] = rows = Rows(sheet, findings, near)
        if area is not None and rows.geographic:
            rows.drop(np.flatnonzero(~area.holds(rows.xy)).tolist(), "it lies outside the area")
    return located


def _review(made: Mapping[Rows, Places], findings: Findings) -> None:
    """Say what each table became, and where."""
    for rows, places in made.items():
        rows.warn_of_strays()
        rows.warn_of_idle_corrections()
        where = positions.describe(positions.centre_of(places.xy), rows.geographic)
        noun = {"demand": "demand points", "sites": "sites", "existing": "existing stations"}[rows.sheet.kind]
        findings.notes.append(f"{rows.file}: {len(rows.keep):,} rows gave {len(places):,} {noun} around {where}.")


def _note_blanks(sites: Sites, defaults: Settings, findings: Findings) -> None:
    new = ~sites.having("existing")
    for what, values, default in (
        ("number of places", sites.places, f"room for {defaults.default_places} chargers"),
        ("power", sites.power_kw, f"{defaults.default_power_kw:g} kW"),
    ):
        if blank := int((np.isnan(values) & new).sum()):
            findings.assumptions.append(
                f"The {what} is not known at {blank:,} of {new.sum():,} candidate sites. "
                f"They take the default of the settings, at first {default}."
            )


def _with_travel(
    study: Study,
    sheet: Sheet | None,
    rows: Mapping[str, Rows],
    extract: Extract | None,
    options: ImportOptions,
    findings: Findings,
) -> Study:
    """Distances from the table if there is one, else on the roads, else in straight lines."""
    if extract is not None:
        study = replace(study, roads=extract.roads, basemap=extract.surroundings.basemap)
    if sheet is not None:
        kept = {kind: rows[kind].kept if kind in rows else np.arange(0) for kind in ("demand", "sites")}
        ends = End(study.demand, "demand point", kept["demand"]), End(study.sites, "site", kept["sites"])
        table = read_distances(sheet, ends, study.geographic, options, findings)
        return replace(study, distances=table).with_settings({"distance": "table"})
    if study.roads is not None:
        return study.with_settings({"distance": "roads"})
    findings.assumptions.append(f"There are no roads in the study, so a trip is {DETOUR} times its straight line.")
    return study.with_settings({"detour": DETOUR})
