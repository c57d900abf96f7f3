"""A business case in a finance officer's words, for the screen, the report and the workbook."""

from evplanner.analysis.business_case.case import BusinessCase
from evplanner.analysis.business_case.cash_flow import CashFlow
from evplanner.model.prices.placeholders import has_guessed_costs, placeholders
from evplanner.model.setting_words import describe
from evplanner.model.settings import FINANCE, LEVELS
from evplanner.model.wording import counted, listed, money, percent

NEVER_REPAID = "none: it makes a loss"
NO_SINGLE_RATE = "no single rate"
NO_PAYBACK = "not within the term"


def rough(amount: float, case: BusinessCase) -> str:
    """Money to three digits, which is more than a forecast can bear."""
    return money(round(float(f"{amount:.3g}")), case.study.settings.currency)


def verdict(case: BusinessCase) -> str:
    """Whether it pays, what other demand does to that, and how many stations pay their way."""
    if not len(case.sites):
        return "No charger is bought, so there is nothing to repay."
    terms = case.terms
    flow = case.planned
    opening = f"Over {counted(terms.term_years, 'year')}"
    if caveat(case):
        opening = f"On placeholder figures, and over {counted(terms.term_years, 'year')}"
    if flow.subsidy:
        beyond = " beyond the grant" if terms.grant_share else ""
        outcome = f"do not repay their cost: they need a subsidy of {rough(flow.subsidy, case)}{beyond}"
    else:
        outcome = f"repay their cost, with {rough(flow.npv, case)} to spare after discounting"
    paying = sum(npv >= 0 for npv in case.station_npv.values())
    return (
        f"{opening}, the new chargers {outcome}. At half the demand they {_standing(case.half, case)}, and at double "
        f"they {_standing(case.double, case)}. Stations that pay their way: {paying:,} of {len(case.sites):,}."
    )


def _standing(flow: CashFlow, case: BusinessCase) -> str:
    if flow.subsidy:
        return f"need a subsidy of {rough(flow.subsidy, case)}"
    return f"have {rough(flow.npv, case)} to spare"


def results(case: BusinessCase) -> dict[str, list[str]]:
    """The measures by their labels, each with a text for each of the `DEMANDS`."""
    flows = case.flows
    rows = {
        "Net present value": [rough(flow.npv, case) for flow in flows],
        "Rate of return": [_rate(flow) for flow in flows],
        "Payback": [NO_PAYBACK if flow.payback is None else counted(flow.payback, "year") for flow in flows],
        "Subsidy needed": [rough(flow.subsidy, case) if flow.subsidy else "none" for flow in flows],
        "Energy sold in the last year": [f"{flow.kwh[-1] / 1000:,.0f} MWh" for flow in flows],
    }
    if case.terms.council_share:
        rows["The council's share, discounted"] = [rough(flow.council_income, case) for flow in flows]
    return rows


def _rate(flow: CashFlow) -> str:
    return why_no_rate(flow) if flow.rate_of_return is None else percent(flow.rate_of_return)


def why_no_rate(flow: CashFlow) -> str:
    """What stands for a rate of return that does not exist."""
    return NEVER_REPAID if flow.net.sum() < 0 else NO_SINGLE_RATE


def inputs(case: BusinessCase) -> dict[str, str]:
    """The terms by their labels."""
    texts = {}
    for name in FINANCE:
        words = describe(name)
        text = words.text(getattr(case.terms, name), case.study.settings.currency)
        texts[words.label] = text + " (placeholder)" * (name in case.terms.placeholders)
    return texts


def unset_prices(case: BusinessCase) -> list[str]:
    """The first costs that are placeholders, to stand in a list."""
    study = case.study
    unset = placeholders(study)
    prices = []
    if any(f"{level}.cost" in unset for level in LEVELS):
        prices.append("the price of chargers")
    if "site_cost" in unset or has_guessed_costs(study, case.sites.tolist()):
        prices.append("the cost of sites")
    return prices


def caveat(case: BusinessCase) -> str:
    """The sentence that must stand beside any of its figures. Empty once the planner has set every input."""
    labels = [describe(name).label for name in case.terms.placeholders]
    unset = [label[0].lower() + label[1:] for label in labels]
    unset += unset_prices(case)
    if not unset:
        return ""
    return f"These figures rest on placeholders, not on quotes or contracts: {listed(unset)}."


def method(case: BusinessCase) -> list[str]:
    """What is counted, and what is not."""
    sentences = [
        "The money is that of whoever builds and runs the new chargers, at today's prices, before tax and financing.",
        "Chargers are paid for in their year and sell from the next. Sales build up in equal steps to what simulated "
        "drivers buy, and then stay level until the next phase, if there is one. All energy that is bought is sold.",
        "Those sales are no surer than the study's demand and its energy a session.",
        "Worn-out chargers are replaced at today's price, with no grant. The unused part of their life counts as "
        "value at the end of the term, but not towards the payback. Sites and upgrades have no value left.",
        "The subsidy needed is the sum that, paid at the start on top of any grant, brings the net present value to 0.",
        "A station pays its way if its own net present value is 0 or more. Without it, some of its drivers would "
        "charge at the others.",
    ]
    if "existing" in case.study.sites.status:
        sentences.append("What existing chargers sell is left out, and so are the sales that they lose to new ones.")
    if case.totals.upgrade_cost.any():
        sentences.append("A substation's upgrade is shared among its stations by the power that they draw.")
    if late := [str(case.first_year + year) for year in case.start.tolist() if year >= case.terms.term_years]:
        sentences.append(f"What is built in {listed(late)} would sell nothing within the term, and is left out.")
    return sentences
