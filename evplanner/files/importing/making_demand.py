"""The demand of an import: from its table or else from the map, as one demand or as uses."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from evplanner.files.importing.census_homes import on_homes
from evplanner.files.importing.columns.meanings import COUNTS
from evplanner.files.importing.demand import read_residents
from evplanner.files.importing.districts import OwnDistricts
from evplanner.files.importing.estimate import estimated_residents
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.files.importing.osm.extract import Extract
from evplanner.files.importing.residents import Residents, one_demand
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.uses import demand_by_use
from evplanner.model.places import Demand


def with_possible_uses(
    options: ImportOptions, tables: Mapping[str, Rows], has_distances: bool, findings: Findings
) -> ImportOptions:
    """The options with the prices that uses bring, and without the uses if the tables do not allow them."""
    if not options.uses:
        return options
    options = replace(options, prices="typical")
    counted = [meaning for meaning in COUNTS if "demand" in tables and meaning in tables["demand"].sheet.columns]
    if has_distances:
        reason = "the table of distances has no rows for their points"
    elif "demand" in tables and counted[:1] in ([], ["vehicles"]):
        reason = f"they start from people or cars, which {tables['demand'].file} does not count"
    elif not all(rows.geographic for rows in tables.values()):
        reason = "they need latitudes and longitudes"
    else:
        return options
    findings.warnings.append(f"The study has one demand and no uses, since {reason}.")
    assumptions = options.assumptions
    if assumptions.kerbside_m == Assumptions.usual(True).kerbside_m:
        assumptions = assumptions.changed({"kerbside_m": 0})
    return replace(options, uses=False, assumptions=assumptions)


def make_demand(
    tables: Mapping[str, Rows],
    extract: Extract | None,
    districts: OwnDistricts | None,
    options: ImportOptions,
    findings: Findings,
) -> Demand | None:
    """It is None if there is no table of demand, and nobody lives on the map."""
    residents = None
    if "demand" in tables:
        residents = read_residents(tables["demand"])
        if extract is not None and options.uses:
            residents = on_homes(residents, extract.homes, options.assumptions.cell_m, findings)
    elif extract is not None:
        residents = estimated_residents(extract, options, districts, findings)
    if residents is None:
        return None
    residents = residents.in_districts(districts)
    _review_districts(residents, "demand" in tables, findings)
    if not options.uses:
        return one_demand(residents, options.assumptions, findings)
    parks = np.array([spot[1:3] for spot in extract.spots] if extract else []).reshape(-1, 2)
    if "sites" in tables:
        parks = tables["sites"].xy[tables["sites"].kept]
    parks = parks[~np.isnan(parks[:, 0])]
    return demand_by_use(residents, extract.land if extract else None, parks, options.assumptions, findings)


def _review_districts(residents: Residents, is_table: bool, findings: Findings) -> None:
    districts = residents.districts
    if districts is None or residents.district is None:
        return
    outside = residents.counts[residents.district < 0].sum() / (residents.counts.sum() or 1)
    if (residents.district < 0).all():
        findings.warnings.append(f"{districts.file}: no district holds any demand. Check that they are of this place.")
    elif outside >= 0.01:
        findings.warnings.append(f"{outside:.0%} of the demand lies in none of the districts of {districts.file}.")
    if is_table and (districts.figures["population"] >= 0).any():
        findings.notes.append(f"The table of demand keeps its own counts, and is not scaled to {districts.file}.")
