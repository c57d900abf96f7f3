"""Where the product's own files are, and where it keeps the user's."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent


def app_folder() -> Path:
    """The folder of app.py, pages/ and sample_instances/: the checkout's, or else the wheel's copy."""
    checkout = _PACKAGE.parent
    return (
        checkout if (checkout / "sample_instances").is_dir() and (checkout / "app.py").is_file() else _PACKAGE / "_app"
    )


def data_folder() -> Path:
    """Where saved scenarios live. `EVPLANNER_DATA_DIR` overrides it."""
    return Path(os.environ.get("EVPLANNER_DATA_DIR") or platformdirs.user_data_dir("evplanner", appauthor=False))


def cache_folder() -> Path:
    """Where compiled code and downloads are kept; it is safe to delete. `EVPLANNER_CACHE_DIR` overrides it."""
    return Path(os.environ.get("EVPLANNER_CACHE_DIR") or platformdirs.user_cache_dir("evplanner", appauthor=False))
