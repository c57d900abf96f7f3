"""Files past the limits are refused before they are unpacked, in a process that could not hold them."""

import io
import json
import os
import struct
import sys
import zipfile
import zlib

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from evplanner.files.importing.osm.extract import read_upload
from evplanner.files.tabular.archive import make_zip
from evplanner.model import limits
from evplanner.model.errors import InputError
from tests.importing import imported, workbook
from tests.support import run_cli

MEMORY = 600 * 2**20
SITES = b"id,x,y\nA,0,0\n"
CROWD = b"id,x,y\n" + b"".join(b"%d,%.4f,0\n" % (row, row / 10_000) for row in range(20_000))


def bomb(name, declared):
    """A small zip of one file that unpacks to 2 GiB and claims to unpack to `declared` bytes."""
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b"0" * 2**20) + packer.flush(zlib.Z_FULL_FLUSH)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(name, block * 2048 + packer.flush())
    data = bytearray(out.getvalue())
    entry = data.rindex(b"PK\1\2")
    struct.pack_into("<H", data, entry + 10, zipfile.ZIP_DEFLATED)
    struct.pack_into("<I", data, entry + 24, declared)
    return bytes(data)


def study(demand):
    return make_zip({"demand.csv": demand, "sites.csv": SITES})


CASES = {
    "study.zip": (lambda: bomb("demand.csv", 2**31), "Too many unzipped bytes in study.zip"),
    "lying.zip": (lambda: bomb("demand.csv", 100), "this zip file cannot be read"),
    "rows.zip": (lambda: study(b"id,x,y\r" + b"A,0,0\r" * 5 * limits.ROWS), "Too many rows in demand.csv"),
    "wide.zip": (lambda: study(b"," * 2 * limits.CELLS), "Too many cells in demand.csv"),
    "pairs.zip": (
        lambda: make_zip({"demand.csv": CROWD, "sites.csv": CROWD}),
        "Too many pairs of demand point and site",
    ),
    "book.xlsx": (lambda: bomb("xl/workbook.xml", 2**31), "Too many unzipped bytes in book.xlsx"),
    "corner.xlsx": (lambda: workbook(A={"A1": ["lat"], "XFD900000": [1]}), "Too many cells in a sheet"),
    "shapes.shp.zip": (lambda: bomb("a.shp", 2**31), "Too many unzipped bytes in shapes.shp.zip"),
}


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_refusals_under_a_cap_on_memory(tmp_path, name):
    make, message = CASES[name]
    (tmp_path / name).write_bytes(make())
    command = ("import", "--out", "out", "--sites") if name.endswith((".xlsx", ".shp.zip")) else ("solve",)
    done = run_cli(*command, name, cwd=tmp_path, preexec_fn=cap_memory, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


LONG = "x" * 30_000


def ods(rows=1, columns=1, text="x", sheets=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string"><text:p>{text}'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</text:p></table:table-cell></table:table-row>'
    return make_zip({"content.xml": f'<table:table table:name="A">{row}</table:table>'.encode() * sheets})


def parquet(cells, **options):
    pq.write_table(pa.table({"name": cells}), out := io.BytesIO(), compression="zstd", store_schema=False, **options)
    return out.getvalue()


def shared_text(count):
    return pa.DictionaryArray.from_arrays(pa.repeat(0, count), [LONG])


def coded_values():
    field = {"name": "a", "domain": {"codedValues": [{"code": 1, "name": LONG}]}}
    return json.dumps({"fields": [field], "features": [{"attributes": {"a": 1}}] * 10_000})


SMALL_FILES = {
    "ods-text": (lambda: ods(rows=500_000, text=LONG), "repeated characters"),
    "ods-text-across": (lambda: ods(columns=16_000, text=LONG), "repeated characters"),
    "ods-spaces": (lambda: ods(text='<text:s text:c="2000000000"/>'), "repeated characters"),
    "ods-rows": (lambda: ods(rows=1_040_000), "Too many rows"),
    "ods-sheets": (lambda: ods(rows=900_000, columns=20, sheets=9), "Too many cells"),
    "xlsx-text": (lambda: workbook(A={f"A{row}": [LONG] * 100 for row in range(1, 100)}), "repeated characters"),
    "parquet-text": (lambda: parquet(shared_text(500_000)), "repeated characters"),
    "parquet-list": (lambda: parquet(pa.ListArray.from_arrays([0, 90_000], shared_text(90_000))), "repeated char"),
    "parquet-nulls": (lambda: parquet(pa.ListArray.from_arrays([0, 26_000_000], pa.nulls(26_000_000))), "values"),
    "json-records": (lambda: b"[" + b"{}," * 6_000_000 + b"{}]", "Too many records"),
    "json-lists": (lambda: b"[" + b"[]," * 13_000_000 + b"[]]", "Too many values"),
    "json-codes": (coded_values, "repeated characters"),
    "kml-nested": (lambda: "<kml>" + "<Placemark>" * 4_000 + "</Placemark>" * 4_000 + "</kml>", "inside another"),
    "kml-tags": (lambda: "<kml>" + "<a/>" * 13_000_000 + "</kml>", "Too many tags"),
}


@pytest.mark.parametrize("name", SMALL_FILES)
def test_a_small_file_that_would_unpack_to_a_huge_table_is_refused(name):
    make, message = SMALL_FILES[name]
    with pytest.raises(InputError, match=message):
        imported(sites=make())


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_a_huge_grid_is_refused_under_a_cap_on_memory(tmp_path):
    options = {"cwd": tmp_path, "preexec_fn": cap_memory, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}}
    done = run_cli("generate", "900000000_10_5", "--out", "grids", **options)
    assert (done.returncode, "Too many points in a grid" in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("limit", "attempt"),
    [
        ("UPLOAD_BYTES", lambda: imported(sites=SITES)),
        ("UPLOAD_BYTES", lambda: read_upload(b"<osm/>", "a.osm", None)),
        ("ROWS", lambda: imported(sites=b"id,lat,lon\n" + b"A,1,1\n" * 3)),
        ("ROWS", lambda: imported(sites=workbook(A={"A1": ["lat", "lon"], "A9": [1, 1]}))),
        ("ROWS", lambda: imported(sites=b'{"features": [' + b'{"type": "Feature"},' * 3)),
        ("COLUMNS", lambda: imported(sites=SITES)),
    ],
)
def test_each_limit_of_an_import_is_named(monkeypatch, limit, attempt):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"Too many .* the limit is 2"):
        attempt()
