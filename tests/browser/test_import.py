"""From a town's name and a planner's table to a plan, on the Data page."""

from playwright.sync_api import expect

from benchmarks.driving import SOLVED, button, choose, choose_source, figure, fill, press, settle, status, unfold
from tests.osm_town import stand_in

PARKS = "Name;X;Y;Bays;Ladeplätze\n**Süd** <b>;311200;4463400;90;2\nNord;312000;4464400;50;3\nLost;;;5;1\n"


def test_a_name_and_a_table_in_metres_become_a_plan(own_server, open_page, private_warm_cache):
    with stand_in() as services:
        server = own_server(**services.environment)
        page = open_page(f"{server.url}/data")
        choose_source(page, "Import")
        page.get_by_role("textbox", name="Town or district").fill("Kozani")
        press(page, "Find")
        expect(page.get_by_text("Κοζάνη, Greece (city").first).to_be_visible()
        assert len(services.requests) == 1
        preview = page.locator(".st-key-import-preview").first
        services.replies.append((429, b"", {"Retry-After": "100"}))
        press(page, "Download this area")
        expect(preview).to_contain_text("Overpass is busy")
        press(page, "Stop")
        expect(preview).to_contain_text("The import was stopped")
        for turn in private_warm_cache.glob("openstreetmap/turn-*"):
            turn.unlink()  # The rest that Overpass asked for is over.
        press(page, "Try again")
        expect(preview).to_contain_text("42,000 people to have 2,100 electric cars")

    expect(preview).to_contain_text("Weak estimate: homes not mapped")
    settle(page)
    unfold(page, "Kinds of site")
    fill(page, "Kerbside: Cost", 4000)
    fill(page, "A US dollar is", 2)
    expect(preview).to_contain_text("kerbside, 8,000, 70 kW")
    settle(page)
    page.get_by_text("Plan three kinds of charging").click()
    expect(preview).to_contain_text("42,000 people become 180 vehicles a day")
    settle(page)
    unfold(page, "More assumptions")
    press(page, "Add kerbside sites, 300 m apart")
    expect(preview).to_contain_text("kerbside sites, at least 300 m apart")
    fill(page, "Kerbside sites, so far apart (m)", "")
    expect(button(page, "Add kerbside sites, 300 m apart")).to_be_visible()
    fill(page, "Cars that are electric (%)", 5)
    expect(preview).to_contain_text("become 90 vehicles a day")
    file = {"name": "**parks**.csv", "mimeType": "text/csv", "buffer": PARKS.encode("cp1252")}
    page.locator(".st-key-import-sites input[type=file]").set_input_files(file)
    expect(preview).to_contain_text("**parks**.csv: the positions in 'X' and 'Y'")
    expect(button(page, "Plan this study")).to_be_hidden()
    system = page.get_by_role("textbox", name="Coordinate system")
    system.fill("EPSG:2100")
    system.press("Enter")
    expect(preview).to_contain_text("1 row left out")
    settle(page)
    unfold(page, "Correct the columns")
    choose(page, "Places", "Ladeplätze")

    page.reload()
    expect(preview).to_contain_text("3 rows gave 2 sites")
    settle(page)
    unfold(page, "Correct the columns")
    expect(page.get_by_role("combobox", name="Places")).to_have_value("Ladeplätze")
    press(page, "Plan this study")
    expect(status(page)).to_contain_text(SOLVED)
    expect(figure(page, "New stations")).to_have_text("2")
    expect(page.locator(".st-key-mapbox-plan-map .map-legend").first).to_contain_text("© OpenStreetMap contributors")


def test_an_awkward_register_is_explained_and_a_regions_census_joined_and_cut(server, open_page):
    def add(kind, text):
        file = {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.locator(f".st-key-import-{kind} input[type=file]").set_input_files(file)

    page = open_page(f"{server.url}/data")
    choose_source(page, "Import")
    add("existing", "lat,lon,aantal laadpunten,charger type\n40.30,21.78,2,AC\n40.31,21.79,4,*Turbo*\n")
    expect(figure(page, "Level 2 chargers")).to_have_text("6")
    settle(page)
    choose(page, "Turbo", "Level 3")
    expect(figure(page, "Level 3 chargers")).to_have_text("4")
    expect(page.get_by_text("'*Turbo*' means Level 3").first).to_be_visible()
    press(page, "Take it back")
    expect(figure(page, "Level 3 chargers")).to_have_text("0")

    add("demand", "code,population\n" + "".join(f"W{at},700\n" for at in range(5)))
    expect(page.get_by_text("or add the shapes of its areas").first).to_be_visible()
    settle(page)
    add("shapes", "ward,lat,lon\n" + "".join(f"W{at},{40.305 + at / 2},21.785\n" for at in range(5)))
    expect(page.get_by_text("demand.csv reaches far beyond existing.csv").first).to_be_visible()
    settle(page)
    page.get_by_text("Keep only the shared area").click()
    expect(figure(page, "People")).to_have_text("700")
