"""The tender schedule: what to build where and when, for a reader who has never seen the study."""

import math
from collections.abc import Collection

import numpy as np

from evplanner.analysis.reserves.found import Reserves
from evplanner.analysis.rollout.years import Work, works_of
from evplanner.analysis.stations import station_district, station_numbers
from evplanner.analysis.substations import kilowatts, upgrades_since
from evplanner.files.study.plan_files import assumed_at
from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell
from evplanner.model.compiled.allowance import allowance
from evplanner.model.prices.placeholders import guessed_for_its_kind, placeholders, price_mark
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import Period, periods
from evplanner.model.setting_words import level_words
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study

TENDER_FILE = "tender_schedule.csv"
_NO_RESERVE = "None: survey this site first"


def tender_schedule(study: Study, checked: Checked, reserves: Reserves | None = None) -> Columns:
    """A row for each year and station with work to do, and for each upgrade, so that the costs add up to the whole."""
    phases = periods(study, checked)
    numbers = station_numbers(phases[-1].plan)
    headers = _headers(study)
    unset = placeholders(study)
    rows: list[dict[str, Cell]] = []
    before = None
    for phase, works in zip(phases, works_of(study, [phase.plan for phase in phases]), strict=True):
        for work in works:
            row = _place(study, work.site) | _work(phase, work)
            row["assumed"] = "; ".join(_assumed(study, work, unset))
            rows.append(row | {"number": numbers[work.site], "reserve": _reserve(study, work, reserves)})
        for draw in upgrades_since(study, phase.plan, before):
            upgrade = f"Upgrade the substation by {kilowatts(draw.upgrade_kw)}"
            rows.append({"year": phase.year, "work": upgrade, "substation": draw.label, "cost": draw.upgrade_cost})
        before = phase.plan
    if reserves is None:
        del headers["reserve"]
    return _table(headers, rows)


def reserve_list(reserves: Reserves) -> Columns:
    """A row for each reserve. The stations with none come first, as they are the ones to survey first."""
    study = reserves.study
    sites = study.sites
    numbers = station_numbers(periods(study, reserves.plan)[-1].plan)
    site_cost = allowance(study).site_cost
    rows: list[dict[str, Cell]] = []
    for own in sorted(reserves.stations, key=lambda own: bool(own.reserves)):
        station: dict[str, Cell] = {"number": numbers[sites.index[own.station]]}
        station["station"] = sites.label(sites.index[own.station])
        if not own.reserves:
            rows.append({**station, "rank": _NO_RESERVE, "effect": own.why_none})
        in_order = sorted(own.reserves, key=lambda one: one != reserves.first[own.station])
        for rank, one in enumerate(in_order, 1):
            effect = reserves.effect(one)
            row: dict[str, Cell] = {"rank": rank, "km": round(one.km, 2), "level2": one.level2, "level3": one.level3}
            site = sites.index[one.site]
            chargers = one.level2 * study.settings.level2.cost + one.level3 * study.settings.level3.cost
            row["cost"] = float(site_cost[site]) + chargers
            row["effect"] = f"{effect[0].upper()}{effect[1:]}."
            rows.append(station | _place(study, site) | row)
    headers = {
        "number": "Station no.",
        "station": "Station",
        "rank": "Order to try",
        "name": "Reserve",
        "address": "Address",
        "kind": "Kind of site",
        "km": "Distance (km)",
        "level2": f"{level_words(study.settings, 'level2')} chargers",
        "level3": f"{level_words(study.settings, 'level3')} chargers",
        "cost": _headers(study)["cost"],
        "effect": "Effect, or why there is none",
        "id": "Site id",
    }
    return _table(headers, rows)


def _table(headers: dict[str, str], rows: list[dict[str, Cell]]) -> Columns:
    return {header: [row.get(key) for row in rows] for key, header in headers.items()}


def _headers(study: Study) -> dict[str, str]:
    settings = study.settings
    position = {"y": "Latitude", "x": "Longitude"} if study.geographic else {"x": "x (km)", "y": "y (km)"}
    return {
        "number": "Station no.",
        "year": "Year",
        "name": "Name",
        "address": "Address",
        "district": "District",
        "kind": "Kind of site",
        "access": "Access",
        "work": "Work",
        **{level: f"{level_words(settings, level)} chargers to add" for level in LEVELS},
        "bays": "Bays in all",
        "accessible": f"Accessible bays (1 in {settings.accessible_one_in}, at least 1)",
        "kw": "Power now (kW)",
        "final_kw": "Power in the end (kW)",
        "substation": "Substation",
        "cost": f"Cost ({', '.join(filter(None, (settings.currency, price_mark(study))))})",
        "reserve": "Reserve",
        "assumed": "Still assumed",
        **position,
        "id": "Site id",
    }


def _place(study: Study, site: int) -> dict[str, Cell]:
    sites = study.sites
    street = ", ".join(filter(None, (sites.cell("street", site), sites.cell("neighbourhood", site))))
    substation = int(study.substation_of_site[site])
    x, y = sites.xy[site].tolist()
    return {
        "name": sites.label(site),
        "address": sites.cell("address", site) or street,
        "district": station_district(study, site),
        "kind": sites.cell("kind", site),
        "access": sites.cell("access", site),
        "substation": study.substations.label(substation) if substation >= 0 else sites.cell("substation", site),
        "x": x,
        "y": y,
        "id": sites.ids[site],
    }


def _work(phase: Period, work: Work) -> dict[str, Cell]:
    study = phase.study
    at = int((phase.plan.station_site == work.site).argmax())
    sites = study.sites
    bays = sum(phase.plan.stations[at].mix)
    if sites.status[work.site] == "existing":
        bays += int(sites.installed_level2[work.site] + sites.installed_level3[work.site])
    return {
        "year": phase.year,
        "work": "New station" if work.opens else "Extension",
        "level2": work.level2,
        "level3": work.level3,
        "bays": bays,
        "accessible": math.ceil(bays / study.settings.accessible_one_in),
        "kw": work.kw,
        "final_kw": work.final_kw,
        "cost": work.cost,
    }


def _reserve(study: Study, work: Work, reserves: Reserves | None) -> str:
    if reserves is None or not work.opens:
        return ""
    if (reserve := reserves.first.get(study.sites.ids[work.site])) is None:
        return _NO_RESERVE
    return f"{study.sites.label(study.sites.index[reserve.site])} ({reserve.km:.2f} km away)"


def _assumed(study: Study, work: Work, unset: Collection[str]) -> list[str]:
    """What a survey or a quote has still to confirm."""
    site = work.site
    guessed = {*assumed_at(study, site).split(", "), *guessed_for_its_kind(study, site)}
    if "site_cost" in unset and np.isnan(study.sites.site_cost[site]):
        guessed.add("site_cost")
    doubts = {
        "room for the bays": "places" in guessed,
        "power available": "power_kw" in guessed,
        "site cost": work.opens and "site_cost" in guessed,
        "charger prices": any(getattr(work, level) and f"{level}.cost" in unset for level in LEVELS),
        "substation": study.substation_is_assumed[site],
        "access": study.sites.cell("access", site) == "not known",
    }
    return [what for what, is_in_doubt in doubts.items() if is_in_doubt]
