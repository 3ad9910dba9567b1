"""The planner from end to end, in Chromium."""

import tomllib

import pytest

import radioshed
from browsers import chromium
from radioshed.studies.coverage.report_answers import answers_of

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture
def page(serve):
    address, errors = serve().address, []
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.route(
            lambda url: url.startswith("http") and not url.startswith(address),
            lambda route: (errors.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on(
            "console",
            lambda line: (
                line.type == "error" and "422" not in line.text and errors.append(line.text)
            ),
        )
        page.set_default_timeout(60_000)  # the first map may compile its kernels
        page.goto(address)
        yield page
    assert errors == []


class User:
    def __init__(self, page):
        self.page, self.revision = page, 0

    def sees_a_new_map(self):
        self.page.locator(
            f'body:not([data-shown=""], [data-shown="{self.revision}"])[data-shown]'
        ).wait_for()
        self.revision = self.page.get_attribute("body", "data-shown")
        return self.page.locator("#answers .value").all_inner_texts()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def types(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def presses(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def drags(self, selector, right, down, rests=False):
        box, mouse = self.page.locator(selector).bounding_box(), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + right / 2, y + down / 2, steps=2)
        if rests:
            self.sees_a_new_map()
        mouse.move(x + right, y + down, steps=2)
        mouse.up()


def test_a_planning_session(page, scenario_file):
    user = User(page)
    first = user.sees_a_new_map()
    page.locator("#legend").get_by_text("56 to 66").wait_for()

    user.presses("Pin this state to compare")
    user.drags(".mast[title=Spur]", -40, -30, rests=True)
    moved = user.sees_a_new_map()
    assert moved != first and float(user.field("Latitude").input_value()) > 36.56
    page.locator("#comparison:not(.stale)").get_by_text("Gained").wait_for()
    page.keyboard.press("Control+z")
    assert user.sees_a_new_map() == first
    user.presses("Redo")
    assert user.sees_a_new_map() == moved

    user.types("Height", "-5")
    page.get_by_text("height_m = -5, but").wait_for()
    user.types("Power", "2,5")
    user.sees_a_new_map()
    assert user.field("Height").input_value() == "-5"
    user.types("Height", "45")
    user.sees_a_new_map()
    user.types("Name", HOSTILE)
    user.sees_a_new_map()
    user.field("Antenna").select_option("type:sector")
    user.sees_a_new_map()
    page.locator("#pattern .lobe").first.wait_for()
    user.drags(".aim", 68, 68)  # from north to east
    user.sees_a_new_map()
    assert float(user.field("Azimuth, °").input_value()) == pytest.approx(90, abs=2)
    assert HOSTILE in page.locator(".name").all_inner_texts()

    page.locator("#map").focus()
    for key in ("a", "Enter"):
        page.keyboard.press(key)
    user.sees_a_new_map()
    page.locator(".mast.selected[title='Station 1']").press("Shift+ArrowLeft")
    user.sees_a_new_map()
    user.presses("Copy")
    user.sees_a_new_map()
    user.presses("Switch off")
    user.sees_a_new_map()
    user.presses("All stations")
    page.get_by_role("button", name="Station 1 600 MHz").click()
    user.presses("Delete")
    user.sees_a_new_map()

    user.presses("Import a register…")
    with page.expect_file_chooser() as chooser:
        user.presses("Choose a file on this computer…")
    rows = b"Site;Latitude;Longitude;Height (m);MHz;ERP (W)\nKnob;36,61;-84,30;25;600;2\n"
    chooser.value.set_files({"name": "more.csv", "mimeType": "text/csv", "buffer": rows})
    user.field("What MHz holds").select_option("frequency_mhz")
    page.get_by_role("cell", name="-84.3").wait_for()
    user.presses("Add to the scenario")
    user.sees_a_new_map()

    page.get_by_role("tab", name="Settings").click()
    user.field("System").select_option(label="dvb-t2")
    user.sees_a_new_map()
    page.locator("summary", has_text="Zones").first.click()
    user.types("Path", "districts.geojson")
    user.sees_a_new_map()
    user.types("Obligation area, %", "10")
    last = user.sees_a_new_map()
    assert page.locator("#zones .verdict").count() == 4

    page.reload()
    user.revision = 0
    assert user.sees_a_new_map() == last
    page.keyboard.press("Control+s")
    page.get_by_text("valley.toml · saved").wait_for()
    answers = answers_of(radioshed.run(scenario_file).summary)
    assert [words.split("\n")[0] for words in last] == [answer.value for answer in answers]
    text = scenario_file.read_text(encoding="utf-8")
    _, spur, copy = tomllib.loads(text)["transmitters"]
    assert (spur["name"], spur["erp_w"], spur["height_m"]) == (HOSTILE, 2.5, 45)
    assert copy["switched_off"] and "# The newer mast.\n[[transmitters]]" in text

    user.types("Coordinates", "36°35′N 84°17′W")
    page.locator("#profile img").wait_for()
    link = radioshed.link(scenario_file, (36 + 35 / 60, -84 - 17 / 60))
    words = page.inner_text("#place-figures").replace("−", "-")
    assert f"Margin\t{link['margin_db']:.1f} dB" in words
    assert f"Worst interferer\t{link['worst_interferer']}" in words

    page.get_by_role("tab", name="Studies").click()
    user.presses("Run compatibility")
    with page.expect_popup() as report:
        page.get_by_role("link", name="Open the report").click()
    report.value.locator("#map.ready").wait_for()
    report.value.close()
    user.presses("Project")
    with page.expect_download() as download:
        user.presses("Report")
    assert last[0] in download.value.path().read_text(encoding="utf-8")

    scenario_file.write_text(f"{text}# Theirs.\n", encoding="utf-8")
    user.presses("Save")
    page.get_by_role("button", name="Load it").wait_for()
