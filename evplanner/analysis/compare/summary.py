"""What a comparison shows: times and gaps by class, wins with a warm start, and the share solved over time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import NamedTuple

from evplanner.analysis.compare.log import Record
from evplanner.files.tabular.tables import Cell, write_csv
from evplanner.model.wording import counted
from evplanner.solvers import registry

ALL = "All classes"
COLD = "bnb-best-mindist"
WARM = ("bnb-sa", "bnb-vns")
_SAME = 1e-7


class Figures(NamedTuple):
    """One algorithm on one class. Every run that a mean leaves out is counted."""

    runs: int
    proven: int
    time_outs: int
    no_plan: int
    """Runs that found no plan, on an instance that no run has proved infeasible."""
    failed: int
    geometric_mean_seconds: float | None
    """Over all runs but the failed ones. A time-out counts with the time that it took."""
    mean_gap_percent: float | None
    """Over the runs with a plan."""
    gaps_to_a_bound: int
    """How many of those gaps are to a bound, because no run proved the optimum."""


class Wins(NamedTuple):
    """A warm start against the same search without, on the instances where both ran."""

    instances: int
    faster: int
    fewer_nodes: int


@dataclass(frozen=True)
class TextTable:
    """A table ready to show. Its first column names the rows."""

    title: str
    note: str
    columns: dict[str, list[str]]

    def turned(self) -> "TextTable":
        """With a row for each algorithm, if that makes it narrower."""
        (_, groups), *others = self.columns.items()
        if len(others) <= len(groups):
            return self
        cells = {group: [column[row] for _, column in others] for row, group in enumerate(groups)}
        return TextTable(self.title, self.note, {"Algorithm": [name for name, _ in others], **cells})

    def markdown(self) -> str:
        """The table as text, between its title and its note."""
        columns = [[name, *cells] for name, cells in self.columns.items()]
        widths = [max(map(len, column)) for column in columns]
        padded = [
            [cell.ljust(width) for cell in (column[0], "-" * width, *column[1:])]
            for column, width in zip(columns, widths, strict=True)
        ]
        return "\n".join(
            [self.title, "", *(f"| {' | '.join(row)} |" for row in zip(*padded, strict=True)), "", self.note]
        )


def gap_to(objective: float, best_possible: float, total_weight: float | None = None) -> float:
    """How far a plan is above the optimum or a bound, as a share of that. Above a bound of 0 it is 100%.

    Coverage gives its `total_weight`, and its gap is a share of the most that could be served.
    """
    excess = objective - best_possible
    whole = best_possible if total_weight is None else total_weight - best_possible
    if excess <= _SAME * objective:
        return 0.0
    return excess / (whole or objective)


class Summary:
    """The figures of some runs."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.algorithms = list(dict.fromkeys(record.algorithm for record in records))
        self.groups = list(dict.fromkeys(record.group for record in records))
        self._bound: dict[tuple[str, str], float] = {}
        for record in records:
            self._bound[record[:2]] = max(self._bound.get(record[:2], 0.0), record.bound or 0.0)
        self._proofs = {record[:2]: record.status for record in records if record.proven}

    def gap(self, record: Record) -> float | None:
        """A run's gap to the best bound that any run has on its instance."""
        if record.objective is None:
            return None
        return gap_to(record.objective, self._bound[record[:2]], record.total_weight)

    def figures(self, algorithm: str, group: str = ALL) -> Figures:
        """Sum up an algorithm's runs on a class."""
        runs = self._runs(algorithm, group)
        times = [max(run.seconds, 1e-5) for run in runs if run.seconds is not None]
        gaps = [100 * gap for run in runs if (gap := self.gap(run)) is not None]
        return Figures(
            runs=len(runs),
            proven=sum(run.proven for run in runs),
            time_outs=sum(run.timed_out for run in runs),
            no_plan=sum(run.status == "unknown" and self._proofs.get(run[:2]) != "infeasible" for run in runs),
            failed=sum(run.status == "failed" for run in runs),
            geometric_mean_seconds=geometric_mean(times) if times else None,
            mean_gap_percent=fmean(gaps) if gaps else None,
            gaps_to_a_bound=sum(run.objective is not None and run[:2] not in self._proofs for run in runs),
        )

    def wins(self, algorithm: str, group: str = ALL) -> Wins:
        """A win needs a proof: sooner than the cold search's, or where that has none."""
        cold = {run[:2]: run for run in self._runs(COLD, group)}
        pairs = [(run, cold[run[:2]]) for run in self._runs(algorithm, group) if run[:2] in cold]

        def count(cost: Callable[[Record], float | None]) -> int:
            return sum(a.proven and (not b.proven or (cost(a) or 0) < (cost(b) or 0)) for a, b in pairs)

        return Wins(len(pairs), count(lambda run: run.seconds), count(lambda run: run.nodes))

    def solved_over_time(self, algorithm: str) -> list[tuple[float, float]]:
        """Seconds, and the percentage of runs solved by then.

        An exact method solves by its proof. A heuristic solves by ending at an optimum that some run has proved.
        """
        runs = self._runs(algorithm, ALL)
        exact = registry.find(algorithm).exact
        times = sorted(run.seconds or 0.0 for run in runs if run.proven or (not exact and self.gap(run) == 0))
        return [(seconds, 100 * (number + 1) / len(runs)) for number, seconds in enumerate(times)]

    def tables(self) -> list[TextTable]:
        """The tables to show."""
        tables = [
            self._table(
                "Geometric mean time (seconds)",
                "A time-out counts with the time that it took. A failed run has no time.",
                self.algorithms,
                lambda name, group: _time_text(self.figures(name, group)),
            ),
            self._table(
                "Mean gap (%)",
                "Above the proven optimum, or else the best bound of any run. Only runs with a plan have a gap."
                + " Under coverage it is a share of the most that could be served."
                * any(record.total_weight is not None for record in self.records),
                self.algorithms,
                lambda name, group: _gap_text(self.figures(name, group)),
            ),
        ]
        if warm := self._warm_starts():
            tables.append(
                self._table(
                    "Wins with a warm start",
                    f"Instances proved sooner than by {COLD}, the time of the warm start included.",
                    warm,
                    lambda name, group: "{1} of {0} (fewer nodes on {2})".format(*self.wins(name, group)),
                )
            )
        return tables

    def files(self) -> dict[str, bytes]:
        """The figures as CSV files, by name."""
        groups = [*self.groups, ALL]
        figures = [(group, name, *self.figures(name, group)) for group in groups for name in self.algorithms]
        wins = [(group, name, *self.wins(name, group)) for group in groups for name in self._warm_starts()]
        solved = [(name, *point) for name in self.algorithms for point in self.solved_over_time(name)]
        return {
            "summary.csv": _csv(("class", "algorithm", *Figures._fields), figures),
            "warm_start_wins.csv": _csv(("class", "algorithm", *Wins._fields), wins),
            "solved_over_time.csv": _csv(("algorithm", "seconds", "percent_solved"), solved),
        }

    def _runs(self, algorithm: str, group: str) -> list[Record]:
        return [run for run in self.records if run.algorithm == algorithm and group in (ALL, run.group)]

    def _warm_starts(self) -> list[str]:
        return [name for name in self.algorithms if name in WARM and COLD in self.algorithms]

    def _table(self, title: str, note: str, names: Sequence[str], cell: Callable[[str, str], str]) -> TextTable:
        groups = [*self.groups, ALL] if len(self.groups) > 1 else self.groups
        return TextTable(title, note, {"Class": groups, **{name: [cell(name, g) for g in groups] for name in names}})


def _time_text(figures: Figures) -> str:
    remarks = {counted(figures.time_outs, "time-out"): figures.time_outs, f"{figures.failed} failed": figures.failed}
    return _remarked(figures.geometric_mean_seconds, 3, remarks)


def _gap_text(figures: Figures) -> str:
    counts = {"with no plan": figures.no_plan, "failed": figures.failed, "to a bound": figures.gaps_to_a_bound}
    return _remarked(figures.mean_gap_percent, 2, {f"{count} {what}": count for what, count in counts.items()})


def _remarked(value: float | None, decimals: int, remarks: dict[str, int]) -> str:
    text = "-" if value is None else f"{value:.{decimals}f}"
    said = ", ".join(filter(remarks.get, remarks))
    return f"{text} ({said})" if said else text


def _csv(headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    return write_csv({name: [row[place] for row in rows] for place, name in enumerate(headers)})
