"""A scenario, and the one zip file that holds it: a study, its settings and a plan or a roll-out, under a name."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from evplanner.files.study.folder import study_files, study_from_files
from evplanner.files.study.plan_files import layouts_from_files, plan_files, plan_from_files
from evplanner.files.tabular.archive import make_zip, unzip
from evplanner.model.bounds import can_be_bound
from evplanner.model.checker import check
from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import PROOF_TOLERANCE, Checked, Result
from evplanner.model.rollout.checker import check_rollout
from evplanner.model.rollout.plans import Rollout, RolloutResult, YearByYear, phase_studies
from evplanner.model.study import Study
from evplanner.model.text import encodable

FORMAT = 1
SUFFIX = ".scenario.zip"
_MANIFEST = "scenario.json"


@dataclass(frozen=True)
class Scenario:
    """A result that has a plan, with the study that it answers."""

    name: str
    study: Study
    result: Result
    phased: RolloutResult | None = None
    """Of a roll-out: all of it. `study` and `result` are then its last phase, for whatever shows one plan."""

    @classmethod
    def of_rollout(cls, name: str, phased: RolloutResult) -> "Scenario":
        """A roll-out. What is proven of the whole is not proven of its last plan."""
        plan = phased.rollout.plans[-1] if phased.rollout else None
        last = Result("feasible", plan, None, phased.seconds, phased.algorithm, phased.backend)
        return cls(name, phase_studies(phased.study)[-1], last, phased)

    def __post_init__(self) -> None:
        if self.result.plan is None:
            raise InputError("There is no plan to save. Solve the study first.")

    @property
    def plan(self) -> CheckedPlan:
        """The result's plan."""
        assert self.result.plan is not None
        return self.result.plan


class _Manifest(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1]
    name: str
    status: Literal["optimal", "feasible"]
    bound: float | None
    seconds: float
    algorithm: str
    backend: str | None
    sha256: str
    rollout: bool = False
    year_by_year: YearByYear = YearByYear()


def write_scenario(scenario: Scenario) -> bytes:
    """The scenario as one file, which also opens as a study."""
    phased = scenario.phased
    run = {
        key: getattr(phased or scenario.result, key) for key in ("status", "bound", "seconds", "algorithm", "backend")
    }
    checked: Checked | None
    if phased is None:
        study = scenario.study
        checked = check(study, scenario.plan).plan
    else:
        study = phased.study
        checked = check_rollout(study, phased.plans).rollout
        run |= {"rollout": True, "year_by_year": phased.year_by_year}
    if checked is None:
        raise InputError("This plan no longer fits the study. Solve again, then save.")
    files = study_files(study) | plan_files(study, checked)
    manifest = _Manifest(format=1, name=encodable(scenario.name), sha256=_digest(files), **run)
    return make_zip({_MANIFEST: manifest.model_dump_json(indent=2, exclude_unset=True).encode(), **files})


def read_scenario(data: bytes, file: str) -> Scenario:
    """Read a scenario and check its plan again. Edited files, or a bound that the plan refutes, void its proof."""
    files = {path.name: content for path, content in unzip(data, file).items()}
    try:
        manifest = _read_manifest(files.pop(_MANIFEST, None))
        study = study_from_files(files, manifest.name)
        for needed in ("stations.csv", "assignments.csv"):
            if needed not in files:
                raise InputError(f"the scenario is damaged: it has no {needed}.")
        plan = _checked(study, files, manifest.rollout)
    except InputError as error:
        raise InputError.at(file, None, str(error)) from None
    unedited = manifest.sha256 == _digest(files)
    bound = manifest.bound if unedited and can_be_bound(manifest.bound, plan.objective) else None
    gap = plan.gap(bound)
    run = (manifest.seconds, manifest.algorithm, manifest.backend)
    status = manifest.status if gap is not None and gap <= PROOF_TOLERANCE else "feasible"
    if isinstance(plan, CheckedPlan):
        return Scenario(manifest.name, study, Result(status, plan, bound, *run))
    year_by_year = manifest.year_by_year if unedited else YearByYear()
    return Scenario.of_rollout(manifest.name, RolloutResult(study, status, plan, bound, *run, year_by_year))


def _checked(study: Study, files: Mapping[str, bytes], phased: bool) -> CheckedPlan | Rollout:
    if phased:
        whole = check_rollout(study, layouts_from_files(study, files))
        if whole.rollout is None:
            raise InputError(f"the roll-out breaks the rules of its own study. {whole.violations[0]}")
        return whole.rollout
    verdict = check(study, plan_from_files(study, files["stations.csv"], files["assignments.csv"]))
    if verdict.plan is None:
        raise InputError(f"the plan breaks the rules of its own study. {verdict.violations[0]}")
    return verdict.plan


def _read_manifest(data: bytes | None) -> _Manifest:
    if data is None:
        raise InputError(f"this is not a scenario: it has no {_MANIFEST}.")
    try:
        values = json.loads(data)
        version = values["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"the scenario is damaged: {_MANIFEST} cannot be read.") from None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"the scenario is of format {version}, and this release reads {FORMAT}. Update evplanner.")
    try:
        return _Manifest.model_validate(values)
    except ValidationError as error:
        raise InputError(
            f"the scenario is damaged: {_MANIFEST} has no valid '{error.errors()[0]['loc'][0]}'."
        ) from None


def _digest(files: Mapping[str, bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(files[name]).digest() for name in sorted(files))).hexdigest()
