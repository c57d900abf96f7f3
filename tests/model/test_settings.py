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
        ("distance", "crow", "'straight', 'manhattan', 'table' or 'roads'"),
        ("format", 2, "needs a newer evplanner"),
    ],
)
def test_a_bad_setting_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        Settings().changed({key: value})
