"""The thesis's study, repeated on instances drawn as it draws them, with its figures beside ours.

    python -m benchmarks.thesis [--out DIR] [--count N] [--seed N] [--workers N] [--relaxation published]

Runs are kept in DIR/runs.csv, so the same command resumes.
"""

import argparse
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean

from evplanner.analysis.compare.instances import generated_instances
from evplanner.analysis.compare.log import RunLog
from evplanner.analysis.compare.runs import Comparison, Trial
from evplanner.analysis.compare.summary import COLD, Summary, TextTable
from evplanner.files.disk import write_files
from evplanner.samples.generator import THESIS_CLASSES
from evplanner.solvers.driver import Request

# The thesis's geometric mean seconds. Its `milp` ran on Gurobi.
PUBLISHED_SECONDS = {
    "milp": 0.32,
    "bnb-dfs-mindist": 1.51,
    "bnb-dfs-half": 1.70,
    "bnb-best-mindist": 1.25,
    "bnb-best-half": 1.60,
    "bnb-sa": 1.40,
    "bnb-vns": 0.74,
    "ga": 437.74,
}
PUBLISHED_WINS = {"bnb-sa": "52 of 120", "bnb-vns": "93 of 120"}
PUBLISHED_GA_GAPS = (6.45, 3.68, 2.22, 22.72, 18.11, 3.41, 30.94, 4.47, 24.74, 10.16, 60.96, 48.40)
PUBLISHED_GA_GAP = 11.83
TREES = [name for name in PUBLISHED_SECONDS if name.startswith("bnb")]
SEARCHES = ("sa", "vns", "ga-sites")
GA_INSTANCES = 2


def trials(classes: Sequence[str], count: int, seed: int, relaxation: str) -> list[Trial]:
    """Every run. With the published relaxation only the exact algorithms run, since no other uses it."""
    requests = [Request("milp"), *(Request(name, parameters={"relaxation": relaxation}) for name in TREES)]
    genetic = []
    if relaxation == "tight":
        requests += [Request(name, time_limit=5) for name in ("myopic", "random", "init-population", *SEARCHES)]
        genetic = [Request("ga", time_limit=20)]
    return [
        Trial(instance, request)
        for name in classes
        for number, instance in enumerate(generated_instances(name, count, seed))
        for request in requests + genetic * (number < GA_INSTANCES)
    ]


def targets(summary: Summary) -> TextTable:
    """What was aimed at, and whether it is met."""
    tree, ratio = summary.figures(COLD), _seconds(summary, COLD) / _seconds(summary, "milp")
    rows = [
        (f"{COLD} proves", f"{tree.proven} of {tree.runs}", "all", tree.proven == tree.runs),
        (f"{COLD}, time over milp's", f"{ratio:.2f}x", "at most 2x (published: 3.9x)", ratio <= 2),
    ]
    for name, most in (*((name, 1.0) for name in SEARCHES), ("ga", PUBLISHED_GA_GAP)):
        figures = summary.figures(name)
        plans, gap = figures.runs - figures.no_plan - figures.failed, figures.mean_gap_percent
        rows.append((f"{name} finds a plan", f"{plans} of {figures.runs}", "all", plans == figures.runs))
        shown = "-" if gap is None else f"{gap:.2f}%"
        rows.append((f"{name}, mean gap", shown, f"at most {most:g}%", gap is not None and gap <= most))
    note = "The published gap of ga is a geometric mean of class means. Ours is the plain mean, which is never lower."
    cells = [(*row[:3], "yes" if row[3] else "NO") for row in rows]
    return _table("Targets", note, ("Measure", "Ours", "Target", "Met"), cells)


def beside_published(summary: Summary) -> TextTable:
    """Times as ratios to `milp`, since the machines differ."""
    rows = []
    for name in filter(summary.algorithms.__contains__, PUBLISHED_SECONDS):
        ours, theirs = _seconds(summary, name), PUBLISHED_SECONDS[name]
        same = {run[:2] for run in summary.records if run.algorithm == name}
        milp = _seconds(Summary([run for run in summary.records if run[:2] in same]), "milp")
        nodes = [max(run.nodes or 0, 1) for run in summary.records if run.algorithm == name]
        wins = summary.wins(name)
        rows.append(
            (
                *(
                    name,
                    f"{ours:.3f}",
                    f"{ours / milp:.2f}",
                    f"{theirs:.2f}",
                    f"{theirs / PUBLISHED_SECONDS['milp']:.1f}",
                ),
                f"{geometric_mean(nodes):.1f}" if name in TREES else "",
                f"{wins.faster} of {wins.instances} ({PUBLISHED_WINS[name]})" if name in PUBLISHED_WINS else "",
            )
        )
    headers = ("Algorithm", "Seconds", "Over milp", "Published seconds", "Published, over milp", "Nodes")
    note = "Seconds and nodes are geometric means."
    return _table("Beside the published figures", note, (*headers, "Warm start wins (published)"), rows)


def genetic_gaps(summary: Summary) -> TextTable:
    """The gap of `ga` by class."""
    published: Mapping[str, float] = dict(zip(THESIS_CLASSES, PUBLISHED_GA_GAPS, strict=True))
    gaps = {group: summary.figures("ga", group).mean_gap_percent for group in summary.groups}
    rows = [(group, "-" if gap is None else f"{gap:.2f}", f"{published[group]:.2f}") for group, gap in gaps.items()]
    return _table("Mean gap of ga (%)", "Ours is with repair, the default.", ("Class", "Ours", "Published"), rows)


def _seconds(summary: Summary, algorithm: str) -> float:
    return summary.figures(algorithm).geometric_mean_seconds or float("nan")


def _table(title: str, note: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> TextTable:
    return TextTable(title, note, {name: [row[place] for row in rows] for place, name in enumerate(headers)})


def main() -> None:
    """Run what is left to run, and print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(tempfile.gettempdir()) / "evplanner-thesis")
    parser.add_argument("--count", type=int, default=10, help="instances of each class")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the instances")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--classes", nargs="+", choices=THESIS_CLASSES, default=THESIS_CLASSES)
    parser.add_argument("--relaxation", choices=("tight", "published"), default="tight")
    options = parser.parse_args()
    planned = trials(options.classes, options.count, options.seed, options.relaxation)
    comparison = Comparison(planned, RunLog(options.out / "runs.csv"))
    print(f"{len(comparison.records)} of {len(planned)} runs are already in {options.out}.", file=sys.stderr)
    for record in comparison.run(options.workers):
        print(record.instance, record.algorithm, record.status, record.seconds, record.error, file=sys.stderr)
    summary = Summary(comparison.records)
    write_files(options.out, summary.files())
    own = [targets(summary), genetic_gaps(summary)] if "ga" in summary.algorithms else []
    print("\n\n".join(table.markdown() for table in (*own, beside_published(summary), *summary.tables())))


if __name__ == "__main__":
    main()
