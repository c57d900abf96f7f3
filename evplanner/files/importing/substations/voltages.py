"""The tiers of a grid. A charger loads a substation of each, and the lowest tier is the first to run out."""

import math
import re

import numpy as np

from evplanner.files.importing.columns.headroom import usual_kv
from evplanner.files.importing.columns.meanings import UNUSED, USED
from evplanner.files.importing.rows import Rows
from evplanner.model.arrays import Ints

LOW_VOLTAGE = 0
UNKNOWN = 6
_TOPS_KV = (1, 21, 36, 72, 170)
"""The highest voltage of each tier but the last. Towns mix 6.6, 11 and 20 kV side by side."""
_VOLTAGE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(k?v)?", re.IGNORECASE)


def tiers_of(rows: Rows) -> Ints:
    """The tier of each row, by the voltage that it gives out."""
    header = rows.sheet.columns.get("voltage", "")
    texts = rows.written.texts(header)
    figures = [float(figure.replace(",", ".")) for text in set(texts) for figure, _ in _VOLTAGE.findall(text)]
    in_volts = max(figures, default=0) > 1000
    kv = {text: _lowest_kv(text, in_volts) for text in set(texts)}
    tiers = {text: UNKNOWN if math.isinf(value) else np.searchsorted(_TOPS_KV, value) for text, value in kv.items()}
    return np.array([tiers[text] for text in texts], dtype=np.int64)


def _lowest_kv(text: str, in_volts: bool) -> float:
    """Of `33 / 11`, `11kV/400V` or `Primary`; `inf` if the text does not tell."""
    voltages = [usual_kv(text) or math.inf]
    for figure, unit in _VOLTAGE.findall(text):
        is_volts = unit.lower() == "v" or (in_volts and not unit)
        voltages.append(float(figure.replace(",", ".")) / (1000 if is_volts else 1) or math.inf)
    return min(voltages)


def said_of_voltages(rows: Rows) -> tuple[Ints, Ints]:
    """The rows whose voltage the planner has said to use, and those said not to."""
    texts = np.array(rows.sheet.texts("voltage"))
    return np.flatnonzero(texts == USED), np.flatnonzero(texts == UNUSED)
