"""The goals beyond least travel: `python -m benchmarks.goals [pcenter] [covering] [city]`."""

import argparse
from pathlib import Path

from benchmarks import published
from benchmarks.auto import measure
from benchmarks.tables import header, row
from benchmarks.typical import typical_study
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request

_NEAR = 0.003


def pcenter(data: Path) -> None:
    """The least longest trip on the `pmed` graphs, in 30 s."""
    header("Instance", "Published", "`auto`", "Found after", "Proven after")
    for study, best in published.pcenter(data / "published" / "pmed"):
        run = measure(study, Request(time_limit=30))
        row(
            study.name, f"{best:g}", f"{run.result.objective:g}", f"{run.reached(best):.1f} s", f"{run.proved(0):.1f} s"
        )


def covering(data: Path) -> None:
    """Maximal covering. A run ends once it is within 0.3% of the best known value, or after 60 s."""
    header("Instance", "Best known", "Covered", "Short by", "After")
    for study, best in published.covering(data / "published" / "covering"):
        everyone = float(study.demand.weight.sum())
        run = measure(study, Request(time_limit=60), enough=everyone - (1 - _NEAR) * best)
        seconds, left = next((plan for plan in run.plans if everyone - plan[1] >= (1 - _NEAR) * best), run.plans[-1])
        row(
            study.name,
            f"{best:,.0f}",
            f"{everyone - left:,.0f}",
            f"{1 - (everyone - left) / best:.2%}",
            f"{seconds:.1f} s",
        )


def city(data: Path) -> None:
    """Each goal on Las Palmas at typical prices, for up to 20 s."""
    study = typical_study("Las Palmas", data)
    half = study.settings.budget / 2
    header("Settings", "Objective", "Gap", "Ended")
    for changes in (
        {"goal": "travel"},
        {"goal": "coverage", "budget": half},
        {"goal": "coverage", "budget": half, "district_share": 0.3},
        {"goal": "coverage", "budget": half / 2, "distance": "walking", "radius_km": 0.4, "levels": "level2"},
        {"goal": "cost", "serve_share": 0.9, "budget": "inf"},
        {"goal": "longest", "serve_share": 0.95},
    ):
        result = measure(study.with_settings(changes), Request(time_limit=20, gap=0.005)).result
        figures = (f"{result.objective:,.2f}", f"{result.gap:.2%}") if result.plan else (result.status, "")
        row(" ".join(f"{key}={value}" for key, value in changes.items()), *figures, f"{result.seconds:.1f} s")


def main() -> None:
    """Print the tables."""
    parts = {"pcenter": pcenter, "covering": covering, "city": city}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    warm_up()
    for part in options.parts:
        parts[part](options.data)


if __name__ == "__main__":
    main()
