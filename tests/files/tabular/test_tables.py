import pytest

from evplanner.files.tabular.tables import read_csv, table_of, write_csv
from evplanner.files.tabular.text import decode, decode_noting
from evplanner.model.errors import InputError

PLAIN = "id,name,lat,lon\nA,One,48.1371,11.5\nB,Two,48.2,-11.25\n"


def read(text):
    return read_csv(text.encode(), "t.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Κοζάνη;Άνω Πόλη;Σέρβια", "cp1253"),
        ("Κοζάνη;Άνω Πόλη;Σέρβια", "iso8859_7"),
        ("ΔΗΜΟΣ ΚΟΖΑΝΗΣ;ΠΛΑΤΕΙΑ ΝΙΚΗΣ", "cp1253"),
        ("Größe;Straße;Süd", "cp1252"),
        ("Café;Hôtel de Ville;Œuvre", "cp1252"),
        ("Peñón;Dirección", "cp1252"),
        ("12 €", "cp1252"),
        ("Müller;Straße;Köln", "cp850"),
        ("Łódź;Gdańsk;Świętokrzyska", "cp1250"),
        ("Москва;Центральная стоянка", "cp1251"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_noted(text, encoding):
    decoded, notes = decode_noting(text.encode(encoding), "t.csv")
    assert decoded == text
    assert "t.csv does not state its encoding" in notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    assert decode_noting("id,name\n1,Κοζάνη\n".encode(encoding), "t.csv") == ("id,name\n1,Κοζάνη\n", ())


def test_one_stray_letter_does_not_spoil_a_utf8_file():
    assert decode("Κοζάνη, Caf".encode() + b"\xe9", "t.csv") == "Κοζάνη, Café"


def test_texts_that_look_the_same_are_the_same():
    assert decode("Cafe\u0301\xa0Nord\0".encode(), "t.csv") == "Café Nord"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ", ").replace("One", '"One"'),
        PLAIN.replace("\n", ",\n") + ",,,,\n",
        PLAIN.replace("\nB", "\n\n  \nB"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Car parks, by district; 2026\nSource:,City\n\n" + PLAIN,
        "Site,,Position,\n" + PLAIN,
        "id,name,Position,\n,,lat,lon\n" + PLAIN.partition("\n")[2],
        f"```csv\n{PLAIN}```\n",
    ],
)
def test_layouts_give_the_same_table(text):
    table = read(text)
    assert list(table.columns) == ["id", "name", "lat", "lon"]
    assert table.texts("name") == ["One", "Two"]
    assert table.values("lat", high=90).tolist() == [48.1371, 48.2]
    assert table.values("lon", high=180).tolist() == [11.5, -11.25]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("v;w\n1.234,5;1\n2.500;1", [1234.5, 2500]),
        ('v,w\n"1,234.5",1\n"2,500",1', [1234.5, 2500]),
        ("v;w\n1\xa0234,5;1\n1'000'000;1", [1234.5, 1e6]),
        ("v;w\n1.200;0,5\n900;1", [1200, 900]),
        ('v,w\n"1,200",0.5\n900,1', [1200, 900]),
        ("v;w\n1,234;0,5\n2;1", [1.234, 2]),
        ("v,w\n1.234,1\n2,1", [1.234, 2]),
        ("v,w\n１２,1\n1E+02,1", [12, 100]),
    ],
)
def test_the_column_or_else_the_table_tells_the_decimal_mark(text, expected):
    assert read(text).numbers("v").tolist() == expected


@pytest.mark.parametrize("text", ["v;w\n900;1\n1.200;1", 'v,w\n900,1\n"1,200",1', "v;w\n900;48.13\n1.200;48.2"])
def test_a_number_with_two_readings_is_refused(text):
    with pytest.raises(InputError, match=r"t.csv, row 3: 'v' is 1.200, which may mean 1.2 or 1200"):
        read(text).numbers("v")


def test_a_count_that_may_have_a_thousands_point_is_never_read_as_a_fraction():
    with pytest.raises(InputError, match="may mean 12 or 12000"):
        read("v,w\n850,0.5\n12.000,1").counts("v")
    assert read("v,w\n3.000,0.5\n12.000,1").counts("v").tolist() == [3, 12]


def test_numbers_from_an_editor_are_never_ambiguous():
    assert table_of("t", {"v": [1.234, 900], "w": ["0,5", "1"]}).numbers("v").tolist() == [1.234, 900]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "t.csv: the file is empty"),
        ("id,x,y\nA,1,5,2,5\n", "row 2: the row has 5 cells, and the header has 3"),
        ('id,x,y\nA,1,2\n"B,1,2\nC,1,2\n', "row 3: a quotation mark"),
        ("id,x,y\nA,1,2\nB,1,2\nC,1", "row 4: the row ends after 2 cells. The file may be truncated"),
        ("\x01\x02\x03" * 20, "not a text file"),
    ],
)
def test_broken_tables_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_written_text_is_never_a_formula_and_reads_back():
    names = ["=1+1", "'=kept", "+30", "-x", "@a", 'a "b",\nc', "Κοζάνη"]
    data = write_csv({"id": list(range(7)), "name": names})
    assert data.startswith(b"\xef\xbb\xbf")
    assert b"0,'=1+1" in data
    assert read_csv(data, "t.csv").texts("name") == names
