"""The business case as sheets of live formulas on named inputs.

Each formula carries the value that Python worked out, for viewers that do not recalculate. No user's text enters one.
"""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name as letter

from evplanner.analysis.business_case import words
from evplanner.analysis.business_case.case import DEMANDS, BusinessCase
from evplanner.analysis.business_case.cash_flow import CENT, HEADERS, TRIAL_RATES, Builds, CashFlow, present_value
from evplanner.model.setting_words import describe
from evplanner.model.settings import FINANCE, LONGEST_TERM, SHARE
from evplanner.model.wording import listed
from evplanner.report.free_sheet import FreeSheet

_MONEY = {"num_format": "#,##0;[Red]-#,##0;0"}
_RESULT = {"bold": True, "align": "right", "shrink": True}
_HEAD = {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"}
_LEFT_HEAD = _HEAD | {"align": "left"}
_TITLE = {"bold": True, "font_size": 14}
_WARNING = {"font_color": "#9C4A00"}
_INPUT = {"bg_color": "#FFF6D5", "font_color": "#0000CC", "border": 1, "border_color": "#CCCCCC"}

_YEARS = range(LONGEST_TERM + 1)
_TOP = 18
"""The row of year 0, counted from 0. There is a row for each year of the longest term."""
_COLUMNS = {name: at for at, name in enumerate((*HEADERS, "factor", "n"), 1)}
_BUILDS = {
    "site_cost": "Sites",
    "upgrade_cost": "Substation upgrades",
    "charger_cost": "Chargers",
    "kw": "Power drawn (kW)",
    "kwh": "Sales a year (kWh)",
}
_DEMAND_KEYS = ("half", "planned", "double")

_RAMP = "(({age}>=ramp_years)+({age}>0)*({age}<ramp_years)*{age}/ramp_years)"
_BUILT = "({age}=0)*({n}<term_years)"
_RUNNING = "({age}>0)*({n}<=term_years)"
_WORN_OUT = "({age}>0)*(MOD({age},charger_life_years)=0)*({n}<term_years)"
_LIFE_LEFT = "({age}>0)*({n}=term_years)*MOD(-{age},charger_life_years)/charger_life_years"
_MARGIN = "(tariff*(1-council_share)-energy_price)"
_KWH = f"({{n}}<=term_years)*SUMPRODUCT({_RAMP}*phase_kwh_{{demand}})"
_BY_YEAR = {
    "kwh": _KWH,
    "sales": "tariff*{kwh}",
    "to_council": "-council_share*{sales}",
    "energy": "-energy_price*{kwh}",
    "standing": f"-standing_charge*SUMPRODUCT({_RUNNING}*phase_kw)",
    "upkeep": f"-yearly_upkeep*SUMPRODUCT({_RUNNING}*phase_charger_cost)",
    "building": f"-SUMPRODUCT({_BUILT}*(phase_site_cost+phase_charger_cost))",
    "upgrades": f"-SUMPRODUCT({_BUILT}*phase_upgrade_cost)",
    "grant": "-grant_share*({building}+{upgrades})",
    "replacement": f"-SUMPRODUCT({_WORN_OUT}*phase_charger_cost)",
    "value_left": f"SUMPRODUCT({_LIFE_LEFT}*phase_charger_cost)",
    "net": "SUM({sales}:{value_left})",
    "cash_so_far": "SUM({first_net}:{net})-SUM({first_left}:{value_left})",
}
_FIRST_COST = f"-(1-grant_share)*{_BUILT}"
_UNIT_FLOW = {
    "site_cost": _FIRST_COST,
    "upgrade_cost": _FIRST_COST,
    "charger_cost": f"{_FIRST_COST}-yearly_upkeep*{_RUNNING}-{_WORN_OUT}+{_LIFE_LEFT}",
    "kw": f"-standing_charge*{_RUNNING}",
    "kwh": f"{_MARGIN}*{_RAMP}",
}
"""The money by year that one unit of each of a phase's figures brings."""


def cash_flow_sheets(case: BusinessCase, numbers: dict[int, int]) -> dict[str, FreeSheet]:
    """The sheets by their titles. `numbers` has the number of the station at each site."""
    return {"Cash flow": _summary(case), "Station returns": _stations(case, numbers), "Workings": _workings(case)}


def _summary(case: BusinessCase) -> FreeSheet:
    sheet = FreeSheet([27] + [15] * len(_COLUMNS))
    sheet.put(0, 0, f"Cash flow of the new chargers ({case.study.settings.currency})", _TITLE)
    _put_warnings(sheet, case)
    _put_results(sheet, case)
    _put_inputs(sheet, case)
    _put_years(sheet, case)
    return sheet


def _put_warnings(sheet: FreeSheet, case: BusinessCase) -> None:
    text = "These figures rest on placeholders, not on quotes or contracts. They are marked among the inputs."
    shown = text if case.terms.placeholders else ""
    sheet.put(1, 0, shown, _WARNING, f'IF(COUNTIF(input_marks,"placeholder")>0,"{text}","")')
    if prices := words.unset_prices(case):
        sheet.put(2, 0, f"The outlay rests on placeholder prices, not on quotes: {listed(prices)}.", _WARNING)


def _put_results(sheet: FreeSheet, case: BusinessCase) -> None:
    labels = ("Net present value", "Rate of return", "Payback (years)", "Subsidy needed", "Council's share, discounted")
    sheet.put(4, 0, "Result", _LEFT_HEAD)
    for row, label in enumerate(labels, 5):
        sheet.put(row, 0, label)
    for column, (key, flow) in enumerate(zip(_DEMAND_KEYS, case.flows, strict=True), 1):
        sheet.put(4, column, DEMANDS[column - 1], _HEAD)
        sheet.put(5, column, flow.npv, _RESULT | _MONEY, f"SUMPRODUCT(net_{key}*discount_factor)")
        rate = flow.rate_of_return or words.why_no_rate(flow)
        sheet.put(6, column, rate, _RESULT | {"num_format": "0.0%"}, _rate_formula(key))
        years = f"SUMPRODUCT(MAX((cash_so_far_{key}<-{CENT})*(year_number+1)))"
        payback = words.NO_PAYBACK if flow.payback is None else flow.payback
        sheet.put(7, column, payback, _RESULT, f'IF({years}>term_years,"{words.NO_PAYBACK}",{years})')
        sheet.put(8, column, flow.subsidy, _RESULT | _MONEY, f"MAX(0,-{letter(column)}6)")
        income = f"council_share*tariff*SUMPRODUCT(kwh_{key}*discount_factor)"
        sheet.put(9, column, flow.council_income, _RESULT | _MONEY, income)
    paying = sum(npv >= 0 for npv in case.station_npv.values())
    sheet.put(10, 0, "Stations that pay their way")
    sheet.put(10, 2, paying, _RESULT, 'COUNTIF(station_npv,">=0")')
    sheet.put(10, 3, f" of {len(case.sites):,}")


def _rate_formula(demand: str) -> str:
    """IRR would give a figure even where there are several, so the values at the trial rates decide if there is one."""
    values = f"trial_npv_{demand}"
    paying = f'COUNTIF({values},">0")'
    pays_out_of_turn = f"SUMPRODUCT(({values}>0)*(ROW({values})-MIN(ROW({values}))>={paying}))"
    is_single = f"AND({paying}>0,{paying}<{len(TRIAL_RATES)},{pays_out_of_turn}=0)"
    why_none = f'IF(SUM(net_{demand})<0,"{words.NEVER_REPAID}","{words.NO_SINGLE_RATE}")'
    return f"IF({is_single},IRR(net_{demand},INDEX(trial_rate,{paying})),{why_none})"


def _put_inputs(sheet: FreeSheet, case: BusinessCase) -> None:
    for column, text in enumerate(("Inputs to change", "", "", "", ""), 5):
        sheet.put(4, column, text, _LEFT_HEAD | {"text_wrap": False})
    for row, name in enumerate(FINANCE, 5):
        setting = describe(name)
        value = getattr(case.terms, name)
        look = {"num_format": "0.0#%"} if setting.unit == SHARE else {}
        sheet.put(row, 5, setting.heading(case.study.settings.currency))
        sheet.put(row, 8, value, _INPUT | look)
        sheet.name(name, row, 8)
        sheet.allowed[row, 8] = _allowed(setting.unit)
        if name in case.terms.placeholders:
            sheet.put(row, 9, "placeholder", _WARNING | {"indent": 1}, f'IF({name}={value},"placeholder","")')
    sheet.name("input_marks", 5, 9, rows=len(FINANCE))


def _allowed(unit: str) -> dict[str, Any]:
    rule: dict[str, Any] = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1e12}
    if unit == SHARE:
        return rule | {"maximum": 1, "error_message": "Give a share from 0 to 100%."}
    if unit == "years":
        message = f"Give whole years, from 1 to {LONGEST_TERM}."
        return rule | {"validate": "integer", "minimum": 1, "maximum": LONGEST_TERM, "error_message": message}
    return rule | {"error_message": "Give an amount of 0 or more."}


def _put_years(sheet: FreeSheet, case: BusinessCase) -> None:
    sheet.put(_TOP - 2, 0, "By year, at the planned demand", {"bold": True})
    sheet.put(_TOP - 1, 0, "Year", _LEFT_HEAD)
    for name, header in (HEADERS | {"factor": "Discount factor", "n": "Years from the start"}).items():
        sheet.put(_TOP - 1, _COLUMNS[name], header, _HEAD)
    first = _cells(0)
    for year in _YEARS:
        row = _TOP + year
        cells = _cells(year)
        cells |= {"age": f"({cells['n']}-phase_start)", "first_net": first["net"], "first_left": first["value_left"]}
        sheet.put(row, 0, case.first_year + year, {"align": "left"})
        for name, formula in _BY_YEAR.items():
            look = _MONEY | {"bold": name == "net"}
            value = _in_year(case.planned, name, year)
            sheet.put(row, _COLUMNS[name], value, look, formula.format(demand="planned", **cells))
        factor = (year <= case.terms.term_years) / (1 + case.terms.discount_rate) ** year
        formula = "({n}<=term_years)/(1+discount_rate)^{n}".format(**cells)
        sheet.put(row, _COLUMNS["factor"], factor, {"num_format": "0.000"}, formula)
        sheet.put(row, _COLUMNS["n"], year)
    for name in ("kwh", "net", "cash_so_far"):
        sheet.name(f"{name}_planned", _TOP, _COLUMNS[name], rows=len(_YEARS))
    sheet.name("discount_factor", _TOP, _COLUMNS["factor"], rows=len(_YEARS))
    sheet.name("year_number", _TOP, _COLUMNS["n"], rows=len(_YEARS))
    whole = f"A{_TOP + 1}:{_cells(LONGEST_TERM)['n']}"
    sheet.blanked[whole] = f"=${first['n']}>term_years"


def _cells(year: int, prefix: str = "") -> dict[str, str]:
    """The addresses of a year's figures in the sheet Cash flow."""
    return {name: f"{prefix}{letter(column)}{_TOP + year + 1}" for name, column in _COLUMNS.items()}


def _in_year(flow: CashFlow, name: str, year: int) -> float:
    """After the term nothing flows, and the cash so far stays as it is."""
    if year > flow.terms.term_years and name != "cash_so_far":
        return 0.0
    return float(getattr(flow, name)[min(year, flow.terms.term_years)]) + 0.0


def _stations(case: BusinessCase, numbers: dict[int, int]) -> FreeSheet:
    """A station's value is the sum of its figures in each phase, times the present value of a unit of each."""
    figures = np.hstack(case.builds)
    sheet = FreeSheet([8, 60, 15, 10, 3] + [16] * figures.shape[1])
    sheet.put(0, 0, f"Which stations pay their way, at the planned demand ({case.study.settings.currency})", _TITLE)
    _put_warnings(sheet, case)
    for column, header in enumerate(("Station no.", "Name", "Net present value", "Pays its way")):
        sheet.put(5, column, header, _LEFT_HEAD if column < 2 else _HEAD)
    sheet.put(3, 5, "The present value of one unit of each, and below it what is added at the station")
    column = 5
    for name, label in _BUILDS.items():
        for phase, start in enumerate(case.start.tolist()):
            unit = Builds(*np.zeros((len(_BUILDS), len(case.start))))
            getattr(unit, name)[phase] = 1
            flow = _UNIT_FLOW[name].format(age=f"(year_number-{start})", n="year_number")
            value = CashFlow.of(case.terms, case.start, unit).npv
            sheet.put(4, column, value, {"num_format": "0.000"}, f"SUMPRODUCT(({flow})*discount_factor)")
            sheet.put(5, column, f"{label}, {case.first_year + start}" if case.first_year else label, _HEAD)
            column += 1
    last = letter(column - 1)
    for at, (site, npv) in enumerate(zip(case.sites.tolist(), case.station_npv.values(), strict=True)):
        row = 6 + at
        sheet.put(row, 0, numbers[site], {"align": "left"})
        sheet.put(row, 1, case.study.sites.label(site))
        sheet.put(row, 2, npv, _MONEY, f"SUMPRODUCT(F{row + 1}:{last}{row + 1},$F$5:${last}$5)")
        sheet.put(row, 3, "yes" if npv >= 0 else "no", {"align": "right"}, f'IF(C{row + 1}>=0,"yes","no")')
        for column, figure in enumerate(figures[at].tolist(), 5):
            sheet.put(row, column, figure, _MONEY)
    sheet.name("station_npv", 6, 2, rows=max(len(case.sites), 1))
    return sheet


def _workings(case: BusinessCase) -> FreeSheet:
    sheet = FreeSheet([40] + [16] * max(6, len(case.start)))
    sheet.put(0, 0, f"Workings of the cash flow ({case.study.settings.currency})", _TITLE)
    _put_warnings(sheet, case)
    row = _put_phases(sheet, case, 4)
    row = _put_trial_rates(sheet, case, row + 1)
    _put_other_demands(sheet, case, row + 1)
    return sheet


def _put_phases(sheet: FreeSheet, case: BusinessCase, top: int) -> int:
    """What the plan and the simulation give. Returns the next free row."""
    rows: dict[str, tuple[str, Any]] = {"start": ("Years from the start", case.start)}
    rows |= {name: (label, getattr(case.totals, name)) for name, label in _BUILDS.items() if name != "kwh"}
    for key, label, kwh in zip(_DEMAND_KEYS, DEMANDS, case.added_kwh, strict=True):
        rows[f"kwh_{key}"] = f"{label}: simulated kWh a year", kwh
    sheet.put(top, 0, "What each phase adds", _LEFT_HEAD)
    for column, start in enumerate(case.start.tolist(), 1):
        sheet.put(top, column, case.first_year + start, _HEAD)
    for row, (name, (label, values)) in enumerate(rows.items(), top + 1):
        sheet.put(row, 0, label)
        for column, value in enumerate(values.tolist(), 1):
            sheet.put(row, column, value, _MONEY)
        sheet.name(f"phase_{name}", row, 1, columns=len(values))
    return top + 1 + len(rows)


def _put_trial_rates(sheet: FreeSheet, case: BusinessCase, top: int) -> int:
    """Returns the next free row."""
    sheet.put(top, 0, "Net present value at a discount rate of", _LEFT_HEAD)
    for row, rate in enumerate(TRIAL_RATES, top + 1):
        sheet.put(row, 0, rate, {"num_format": "0%", "align": "left"})
        for column, (key, flow) in enumerate(zip(_DEMAND_KEYS, case.flows, strict=True), 1):
            formula = f"SUMPRODUCT(net_{key}/(1+A{row + 1})^year_number)"
            sheet.put(row, column, present_value(rate, flow.net), _MONEY, formula)
    sheet.name("trial_rate", top + 1, 0, rows=len(TRIAL_RATES))
    for column, key in enumerate(_DEMAND_KEYS, 1):
        sheet.put(top, column, DEMANDS[column - 1], _HEAD)
        sheet.name(f"trial_npv_{key}", top + 1, column, rows=len(TRIAL_RATES))
    return top + 1 + len(TRIAL_RATES)


def _put_other_demands(sheet: FreeSheet, case: BusinessCase, top: int) -> None:
    """Only the energy differs from that of the planned demand."""
    sheet.put(top, 0, "Year", _LEFT_HEAD)
    for year in _YEARS:
        sheet.put(top + 1 + year, 0, case.first_year + year, {"align": "left"})
    sheet.blanked[f"A{top + 2}:G{top + 1 + len(_YEARS)}"] = f"=$A{top + 2}-$A${top + 2}>term_years"
    for left, key, flow in ((1, "half", case.half), (4, "double", case.double)):
        for column, name in enumerate(("kwh", "net", "cash_so_far"), left):
            sheet.put(top, column, f"{key.title()}: {HEADERS[name]}", _HEAD)
            sheet.name(f"{name}_{key}", top + 1, column, rows=len(_YEARS))
        for year in _YEARS:
            row = top + 1 + year
            planned = _cells(year, "'Cash flow'!")
            net = letter(left + 1)
            formulas = {
                "kwh": _KWH.format(n=planned["n"], age=f"({planned['n']}-phase_start)", demand=key),
                "net": f"{planned['net']}+{_MARGIN}*({letter(left)}{row + 1}-{planned['kwh']})",
                "cash_so_far": f"N({letter(left + 2)}{row})+{net}{row + 1}-{planned['value_left']}",
            }
            for column, (name, formula) in enumerate(formulas.items(), left):
                sheet.put(row, column, _in_year(flow, name, year), _MONEY, formula)
