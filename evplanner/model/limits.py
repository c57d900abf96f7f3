"""The sizes past which input is refused before it can exhaust the machine."""

from evplanner.model.errors import InputError

UPLOAD_BYTES = 500 * 2**20
UNZIPPED_BYTES = 1024 * 2**20
ROWS = 1_000_000
DISTANCE_ROWS = 20_000_000
COLUMNS = 20_000
CELLS = 60_000_000
JSON_RECORDS = 5_000_000
NESTED_VALUES = 25_000_000
"""The values of JSON, the tags of KML, and the items in Parquet's lists."""
REPEATED_CHARACTERS = 200_000_000
"""The text that a file stores once and shows in many cells."""
PAIRS = 100_000_000
GRID_SIDE = 1_000
GRID_POINTS = 2_500
GRID_COUNT = 10_000
CHARGERS_PER_LEVEL = 200
SIMULATED_DAYS = 100_000
SIMULATED_VISITS = 100_000_000
SIMULATED_VISITS_A_DAY = 5_000_000
SIMULATED_CHARGERS = 10_000_000
LARGEST_NUMBER = 1e12


def refuse_above(limit: int, count: int, what: str, advice: str = "") -> None:
    """Raise an `InputError` when there are more of `what` than `limit`."""
    if count > limit:
        raise InputError(f"Too many {what}: {count:,}, and the limit is {limit:,}. {advice}".strip())
