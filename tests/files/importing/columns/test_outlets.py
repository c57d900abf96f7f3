import pytest

from evplanner.files.importing.columns.nested import outlets_under
from evplanner.files.importing.columns.states import access_in, status_in


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x350kW & 6x175kW", [(2, 350, 0), (6, 175, 0)]),
        ("2 x Type 2 (22 kW), 1 x CCS 150kW", [(2, 22, 2), (1, 150, 3)]),
        ("CCS2 x2; Tipo 2 7,4 kW x 4", [(2, 0, 3), (4, 7.4, 2)]),
        ("4 connectors with 22kW and Type 2 connector", [(4, 22, 2)]),
        ("Type 2, CCS, CHAdeMO", [(0, 0, 2), (0, 0, 3), (0, 0, 3)]),
        ("CCS, CCS", [(0, 0, 3), (0, 0, 3)]),
        ("IEC_62196_T2_COMBO", [(0, 0, 3)]),
        ("AC 3-Phase 3x32A 400 V", [(0, 0, 2)]),
        ("AC3상+DC차데모+DC콤보", [(0, 0, 2), (0, 0, 3), (0, 0, 3)]),
        ("Type 3c", [(0, 0, 2)]),
        ("Semi-rápida", [(0, 0, 2)]),
        ("Schnellladeeinrichtung", [(0, 0, 3)]),
        ("Fast AC", [(0, 0, 2)]),
        ("7-22 kW", [(0, 22, 0)]),
        ("11000 W", [(0, 11, 0)]),
        ("0,45 €/kWh, 24/7", []),
        ('["J1772", "J1772COMBO"]', [(0, 0, 2), (0, 0, 3)]),
        ('[{"ConnectionTypeID": 33, "PowerKW": 50, "Quantity": 2}, {"LevelID": 2}]', [(2, 50, 3), (0, 0, 2)]),
        ('[{"power_type": "AC_3_PHASE", "max_voltage": 400, "max_amperage": 32}]', [(0, 22.08, 2)]),
    ],
)
def test_the_number_power_and_level_of_the_outlets_in_a_cell(text, expected):
    assert [(outlet.number, outlet.kw, outlet.level) for outlet in outlets_under("plugs", text)] == expected


@pytest.mark.parametrize(
    ("read", "sense", "texts"),
    [
        (
            access_in,
            "private",
            "nicht öffentlich|Niet openbaar|Private - For Staff or Customers|Accès réservé",
        ),
        (access_in, "public", "halböffentlich|Parking privé à usage public|Pubblico|Public - Membership Required"),
        (status_in, "closed", "Non attivo|Not Operational|OUTOFORDER|Planned For Future Date|Buiten gebruik|운영중지"),
        (status_in, "working", "In Betrieb|CHARGING|Partly Operational (Mixed)|Em funcionamento|i drift"),
        (status_in, "", "Unknown|Phase B"),
    ],
)
def test_words_for_access_and_status(read, sense, texts):
    assert {text: read(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), sense)
