import math

import pytest

from evplanner import InputError, Settings


def test_values_may_be_given_as_text():
    changes = {"level3.cost": "9000", "budget": "inf", "stations": "4", "split": "false"}
    settings = Settings().changed(changes)
    assert (settings.level3.cost, settings.budget, settings.stations, settings.split) == (9000, math.inf, 4, False)
    assert settings.level3.kw == 100


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("buget", 1, "unknown setting 'buget'. Did you mean 'budget'"),
        ("budget", -1, "'budget' cannot be -1"),
        ("budget", "nan", "'budget' cannot be 'nan'"),
        ("budget", True, "cannot be true or false"),
        ("stations", 2.5, 'a whole number, 0 or more, or "any"'),
        ("level2.kw", 0, "'level2.kw' cannot be 0"),
        ("distance", "crow", "'straight', 'manhattan', 'table', 'roads' or 'walking'"),
        ("format", 2, "needs a newer evplanner"),
    ],
)
def test_a_bad_setting_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        Settings().changed({key: value})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Settings(budget=-1), "'budget' cannot be -1"),
        (lambda: Settings(budget=True), "true or false"),
        (lambda: Settings(bugdet=1), "Did you mean 'budget'"),
        (lambda: Settings(5), "by its name"),
        (lambda: Settings(level2={"cost": 1}), "'level2.kw' is missing"),
        (lambda: Settings().changed("budget=1"), "as a dict"),
        (lambda: Settings().changed({1: 2}), "unknown setting '1'"),
        (lambda: Settings().changed({"level2.kw": 0}), "'level2.kw' cannot be 0"),
    ],
)
def test_wrong_arguments_are_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_settings_can_be_given_whole():
    assert Settings().changed(Settings(budget=5)).budget == 5
