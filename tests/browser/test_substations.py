"""From an operator's file to a plan within its limits, and what they cost."""

from playwright.sync_api import expect

from benchmarks.driving import SOLVED, choose_source, download, press, settle, status

HEADROOM = """Substation,Latitude,Longitude,Voltage (kV),Demand Headroom (MVA)
**West**,45.50,-73.61,25 / 11,0.15
Centre,45.52,-73.58,25 / 11,0.9
East,45.55,-73.57,25 / 11,N/A
Bulk,45.52,-73.58,120 / 25,40
"""


def test_a_file_of_headroom_limits_the_current_study(server, open_page, tmp_path):
    page = open_page(f"{server.url}/data")
    choose_source(page, "Import")
    file = {"name": "headroom.csv", "mimeType": "text/csv", "buffer": HEADROOM.encode()}
    page.locator(".st-key-import-substations input[type=file]").set_input_files(file)
    expect(page.locator(".st-key-import-preview").first).to_contain_text("the lowest that covers the town")
    settle(page)
    page.locator(".st-key-import-add-substations button").first.click()
    expect(page.get_by_role("tab", name="Substations").first).to_be_visible()
    press(page, "Plan this study")
    expect(status(page)).to_contain_text(SOLVED)
    expect(page.get_by_text("The headroom of substation 'East' is unknown").first).to_be_visible()
    page.get_by_role("tab", name="Substations").first.click()
    press(page, "What does the grid cost us?")
    expect(page.get_by_text("would pass the headroom at '**West**'").first).to_be_visible()
    assert "headroom unknown" in download(page, "Substations (CSV)", tmp_path).read_text()
