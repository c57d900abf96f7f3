"""The build list, and the workbook and GeoJSON that hold it."""

from typing import BinaryIO

import numpy as np

from evplanner.analysis.rollout.years import Year, gain, years_of
from evplanner.files.study.plan_files import assumed_at
from evplanner.files.study.rollout_files import layout_columns, stacked
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.model.prices.placeholders import placeholders, price_note
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.study import Study
from evplanner.model.wording import quality
from evplanner.report import exports, handover

SET_BY_PHASES = ("budget", "growth", "stations")


def build_list(study: Study, rollout: Rollout) -> Columns:
    """One row for each year and site with work to do. `final_kw` is the power that the site needs in the end."""
    return stacked((year.year, _works(study, year)) for year in years_of(study, rollout))


def _works(study: Study, year: Year) -> Columns:
    sites, works = study.sites, year.works
    rows = [work.site for work in works]
    return {
        "id": [sites.ids[row] for row in rows],
        "name": [sites.names[row] for row in rows],
        **position_columns(sites.xy[rows], study.geographic),
        "work": ["new" if work.opens else "extension" for work in works],
        "level2_added": [work.level2 for work in works],
        "level3_added": [work.level3 for work in works],
        "cost": [work.cost for work in works],
        "kw": [work.kw for work in works],
        "final_kw": [work.final_kw for work in works],
        "assumed": [assumed_at(study, row) for row in rows],
        "placeholder_prices": [", ".join(placeholders(study))] * len(rows),
    }


def stream_geojson(study: Study, rollout: Rollout, out: BinaryIO) -> None:
    """A point for each row of the build list, and for each station of each year, told apart by `kind`."""
    built = [work.site for year in years_of(study, rollout) for work in year.works]
    standing = np.concatenate([plan.station_site for plan in rollout.plans])
    kinds = (
        ("build", "Point", study.sites.xy[built], build_list(study, rollout)),
        ("station", "Point", study.sites.xy[standing], layout_columns(study, rollout, "stations.csv")),
    )
    exports.stream_features(study, kinds, out)


def assumptions(last: Year) -> list[str]:
    """Those of the last year's plan, and what a roll-out adds to them."""
    return [
        *handover.assumptions(last.study.with_settings({"growth": 1}), last.plan),
        "Each year's demand is that demand times the year's growth, which is the same everywhere.",
        "Money that is not spent carries over. Prices stay as they are, and every phase counts alike.",
    ]


def sheets(result: RolloutResult, rollout: Rollout) -> dict[str, Columns]:
    """The build list, each year's figures and layout, and the settings, a sheet each."""
    study, years = result.study, years_of(result.study, rollout)
    units = {"share": " (%)", "km": " (km)", "money": f" ({study.settings.currency})"}
    figures = {
        figure.label + units.get(figure.unit, ""): [handover.figure_cell(year.figures[key]) for year in years]
        for key, figure in years[0].figures.items()
    }
    notes = [
        ("Study", study.name),
        ("Roll-out", quality(result.gap)),
        ("Planning ahead", gain(result)),
        ("Prices", price_note(study)),
        *(("Assumption", text) for text in assumptions(years[-1])),
        *(("Data credit", text) for text in study.about.credits),
    ]
    settings = {name: value for name, value in study.settings.flat().items() if name not in SET_BY_PHASES}
    return {
        "Build list": build_list(study, rollout),
        "Years": {"Year": rollout.years, "Growth": [year.study.settings.growth for year in years], **figures},
        "Stations": layout_columns(study, rollout, "stations.csv"),
        "Assignments": layout_columns(study, rollout, "assignments.csv"),
        "Settings": handover.setting_columns(settings),
        "Notes": {"Kind": [kind for kind, text in notes if text], "Note": [text for _, text in notes if text]},
    }
