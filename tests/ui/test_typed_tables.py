import pytest

from evplanner.model.errors import InputError
from evplanner.model.progress import silent
from evplanner.ui.pages.data.typed_tables import Edits, as_text, read_edits
from tests.importing import imported


def population_after(typed):
    study = imported(demand="lat,lon,population\n48,9,700.1250\n48.1,9,900", sites="lat,lon\n48,9").study
    demand, sites = (Edits("table", places, as_text(places, True, silent)) for places in (study.demand, study.sites))
    demand.frame.loc[1, "population"] = typed
    return read_edits(demand, sites, True, silent)[0].extra["population"]


def test_a_typed_population_must_be_a_number():
    assert population_after("1 200") == ("700.125", "1200")
    for typed in ("many", "-5"):
        with pytest.raises(InputError, match=r"row 2 .*in 'population'"):
            population_after(typed)
