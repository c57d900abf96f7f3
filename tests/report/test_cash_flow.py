"""The workbook's formulas, recalculated by LibreOffice, against the values that Python works out."""

import io
import os
import shutil
import subprocess

import openpyxl
import pytest

import evplanner
from evplanner.analysis.business_case.case import business_case
from evplanner.analysis.business_case.words import NEVER_REPAID, NO_SINGLE_RATE
from evplanner.analysis.drivers.demands import simulate_cases
from evplanner.analysis.stations import station_numbers
from evplanner.files.disk import in_memory
from evplanner.model.rollout.plans import periods
from evplanner.report.cash_flow import cash_flow_sheets
from evplanner.report.exports import stream_workbook
from tests.finance import phased_town

CHANGES = {
    "unchanged": {},
    "dearer": {"tariff": 0.5, "discount_rate": 0.12, "council_share": 0.15, "ramp_years": 4},
    "longest": {"term_years": 40, "charger_life_years": 6, "standing_charge": 5, "yearly_upkeep": 0.01},
    "shortest": {"term_years": 3, "ramp_years": 1, "energy_price": 0.1},
    "loss": {"energy_price": 0.5},
    "free": {"grant_share": 1, "tariff": 0.9},
}


@pytest.fixture(scope="module", params=["roll-out", "plan"])
def workbook(request):
    """Makes the file with some settings changed."""
    result = phased_town()
    study = result.study
    checked = result.rollout
    if request.param == "plan":
        study = study.with_settings({"tariff": None})
        checked = evplanner.solve(study, "milp").plan
    phases = periods(study, checked)
    trials = simulate_cases(phases)

    def make(changes):
        case = business_case(study.with_settings(changes), checked, trials)
        sheets = cash_flow_sheets(case, station_numbers(phases[-1].plan))
        return in_memory(lambda out: stream_workbook(sheets, out))

    return make


def opened(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def named(book, name):
    ((title, cell),) = book.defined_names[name].destinations
    return book[title][cell]


def recalculated(files, folder):
    if not shutil.which("soffice"):
        assert not os.environ.get("CI"), "LibreOffice is missing"
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *files]
    subprocess.run(command, check=True, capture_output=True)
    return [openpyxl.load_workbook(folder / "out" / file.name, data_only=True) for file in files]


@pytest.mark.slow
def test_every_formula_gives_what_python_does_also_after_inputs_are_changed(workbook, tmp_path):
    files = [tmp_path / f"{name}.xlsx" for name in CHANGES]
    for file, changes in zip(files, CHANGES.values(), strict=True):
        book = opened(workbook({}))
        for name, value in changes.items():
            named(book, name).value = value
        book.save(file)
        # Saving drops every stored result, so LibreOffice has none that it could show instead.
        assert openpyxl.load_workbook(file, data_only=True)["Cash flow"]["C6"].value is None
    formulas = [
        (sheet.title, cell.coordinate) for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"
    ]
    assert len(formulas) > 800
    rates = set()
    for (name, changes), found in zip(CHANGES.items(), recalculated(files, tmp_path), strict=True):
        expected = opened(workbook(changes), data_only=True)
        for title, cell in formulas:
            wanted = expected[title][cell].value or 0
            if not isinstance(wanted, str):
                wanted = pytest.approx(wanted, rel=1e-7, abs=1e-6)
            assert (found[title][cell].value or 0) == wanted, (name, title, cell)
        rates.add(found["Cash flow"]["C7"].value)
    assert {NEVER_REPAID, NO_SINGLE_RATE} < rates


def test_a_name_like_a_formula_stays_text(workbook):
    cell = opened(workbook({}))["Station returns"]["B7"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_every_sheet_says_so_while_an_input_is_a_placeholder(workbook):
    book = opened(workbook({"discount_rate": None, "level2.cost": 2000}), data_only=True)
    for sheet in book:
        assert "placeholders" in sheet["A2"].value and "placeholder prices" in sheet["A3"].value
    assert named(book, "discount_rate").offset(column=1).value == "placeholder"
    assert not opened(workbook({"tariff": 0.3}), data_only=True)["Cash flow"]["A2"].value
