"""phases.csv, and a phase as the command line writes it."""

import math
from collections.abc import Sequence

from evplanner.files.tabular import numbers
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import read_csv, write_csv
from evplanner.model.errors import InputError
from evplanner.model.phases import MOST_GROWTH, Phase, fault_of, in_order

FILE = "phases.csv"


def read_phases(data: bytes) -> tuple[Phase, ...]:
    """The phases by year. A blank growth leaves the study's own."""
    table = with_known_headers(read_csv(data, FILE), Phase._fields)
    table.require("year", "budget")
    years = table.counts("year").tolist()
    budgets = table.numbers("budget", high=math.inf).tolist()
    growths = table.numbers("growth", blank=math.nan, high=MOST_GROWTH).tolist()
    phases = list(map(Phase, years, budgets, (None if math.isnan(growth) else growth for growth in growths)))
    for index, phase in enumerate(phases):
        if fault := fault_of(phase) or f"the year {phase.year} is there twice." * (years.index(phase.year) < index):
            raise table.error(index, fault)
    return in_order(phases)


def write_phases(phases: Sequence[Phase]) -> bytes:
    """The content of phases.csv."""
    return write_csv({name: [getattr(phase, name) for phase in phases] for name in Phase._fields})


def parse_phase(text: str) -> Phase:
    """`2027:500000` or `2030:250000:1.5`."""
    values = [numbers.parse(part.strip(), ".") if "," not in part else math.nan for part in text.split(":")]
    if len(values) not in (2, 3) or any(map(math.isnan, values)) or not values[0].is_integer():
        raise InputError(f"A phase is written YEAR:BUDGET or YEAR:BUDGET:GROWTH, as in 2030:250000:1.5, not '{text}'.")
    return Phase(int(values[0]), *values[1:])
