"""about.toml and outlines.geojson: what a study holds beyond the model."""

import json
from dataclasses import asdict

import numpy as np
import tomli_w
from pydantic import BaseModel, ValidationError

from evplanner.files.study.settings_file import read_toml
from evplanner.files.tabular.text import decode
from evplanner.model.about import About
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError
from evplanner.model.study import Grid, Study
from evplanner.model.text import encodable


class AboutFile(BaseModel):
    """The content of about.toml."""

    name: str = ""
    about: About = About()
    grid: Grid | None = None


def read_about(data: bytes, file: str = "about.toml") -> AboutFile:
    """Read a study's name, description, assumptions, credits and grid."""
    try:
        return AboutFile.model_validate(read_toml(data, file))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError.at(file, None, f"'{'.'.join(map(str, first['loc']))}': {first['msg']}.") from None


def write_about(study: Study) -> bytes:
    """The about.toml of a study."""
    grid = {"grid": asdict(study.grid)} if study.grid else {}
    about = {key: value for key, value in asdict(study.about).items() if value != 0}
    if not study.about.origins:
        del about["origins"]
    return encodable(tomli_w.dumps({"name": study.name, "about": about, **grid})).encode()


def read_outlines(data: bytes, file: str = "outlines.geojson") -> tuple[Floats, ...]:
    """Read the lines that are drawn behind a plan."""
    text = decode(data, file)
    try:
        return tuple(np.array(line, dtype=np.float64)[:, :2] for line in json.loads(text)["coordinates"])
    except (ValueError, LookupError, TypeError):
        raise InputError.at(file, None, "this must be one GeoJSON MultiLineString.") from None


def write_outlines(outlines: tuple[Floats, ...]) -> bytes:
    """The lines as one GeoJSON MultiLineString."""
    return json.dumps({"type": "MultiLineString", "coordinates": [line.tolist() for line in outlines]}).encode()
