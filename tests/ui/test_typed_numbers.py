import pytest

from evplanner import InputError
from evplanner.ui.widgets.typed_numbers import AMOUNT, AXES, COUNT, Quantity, grouped_form, typed_form

MONEY, KM = Quantity(money=True, unit="$"), Quantity(unit="km")


@pytest.mark.parametrize(
    ("quantity", "meanings"),
    [
        (KM, {"2,5": 2.5, " 2.5 km": 2.5, "0,125": 0.125, "1.234,5": 1234.5, "1e-3": 0.001}),
        (MONEY, {"150k": 150_000, "1.2 M": 1_200_000, "1,1m": 1_100_000, "60 000": 60_000, "60\u202f000": 60_000}),
        (MONEY, {"$60,000": 60_000, "60.000": 60_000, "1,234,567.5": 1_234_567.5, "60'000": 60_000}),
        (COUNT, {"1,000": 1000, "2.5k": 2500}),
        (AXES["lon"], {"−73,567": -73.567}),
    ],
)
def test_numbers_are_read_as_people_type_them(quantity, meanings):
    assert {text: quantity.read(text) for text in meanings} == meanings


@pytest.mark.parametrize(
    ("quantity", "text", "cause"),
    [
        (KM, "2,500", "Type 2.5 or 2500"),
        (MONEY, "1.250 M", "two numbers"),
        *((KM, text, "not a number") for text in ("500 m", "1,2,3", "2 5", "nan", "inf", "1e999", "k", "5-6")),
        (KM, "-1", "at least 0"),
        (AXES["lat"], "456", "at most 90"),
        (COUNT, "2,5", "whole number"),
    ],
)
def test_the_rest_is_refused_with_its_cause(quantity, text, cause):
    with pytest.raises(InputError, match=cause):
        quantity.read(text)


@pytest.mark.parametrize("value", [1.234, 60_000, 3_900_000, 1e-9, 123.456, 1e15])
def test_what_a_box_shows_reads_back(value):
    assert AMOUNT.read(typed_form(value)) == AMOUNT.read(grouped_form(value)) == value
