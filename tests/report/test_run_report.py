"""A run's report and picture, as their reader meets them."""

import base64
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
import rasterio
from PIL import Image

import radioshed
from made_jobs import SAMPLE_TERRAIN, in_free_space, pixel_near, raster, scenario, station
from radioshed.report.page import Report, Section, write_report
from radioshed.report.palettes import palette_of
from radioshed.studies.coverage import report_sections
from radioshed.studies.coverage.report_answers import answers_of

HOSTILE = "<script>document.title='x'</script><!-- Žďár"
EASTWARD = {"attenuation_db": [0, 10, 25, 10]}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    stations = (
        station(HOSTILE, -1.5, 0.5, antenna=EASTWARD, azimuth_deg=90),
        station("B", 2, -1, erp_w=0.2),
    )
    job = scenario(*stations, name="<b>Pair</b>", service={"protection_ratio_db": 10})
    return radioshed.run(job, tmp_path_factory.mktemp("pair"))


def picture_of(viewer):
    return np.asarray(Image.open(io.BytesIO(viewer.page.locator("#map").screenshot())))[..., :3]


def colourful_share(picture):
    return (np.ptp(np.asarray(picture), axis=-1) > 40).mean()


def test_the_value_under_the_pointer_is_the_geotiffs(result, view):
    viewer = view(result.folder / "report.html")
    field, served, margin = (
        raster(result, n) for n in ("field_strength", "service_area", "margin")
    )
    random = np.random.default_rng(1)
    pixels = [at for code in (1, 0) for at in random.choice(np.argwhere(served == code), 4)]
    for row, column in pixels:
        state = "served" if served[row, column] else "not served"
        assert viewer.read(row, column) == f"{field[row, column]:.1f} dBµV/m, {state}"
    assert viewer.read(*np.argwhere(np.isnan(field))[0]) == "not computed"

    viewer.choose("Margin over the usable field")
    for row, column in pixels[:4]:
        assert viewer.read(row, column) == f"{margin[row, column]:z.1f} dB".replace("-", "−")
    at, lat, lon = pixel_near(result, -1.2, 0.5)
    viewer.choose("Best server")
    assert viewer.read(*at) == HOSTILE
    shown = [
        float(degrees) for degrees in re.findall(r"([\d.]+)°", viewer.page.inner_text("#place"))
    ]
    assert shown == pytest.approx([lat, -lon], abs=2e-4)


def test_the_switches_change_what_is_drawn(result, view):
    viewer = view(result.folder / "report.html")
    assert not viewer.page.get_by_label("Base map").is_checked()
    viewer.page.get_by_label("Relief").uncheck()
    viewer.page.get_by_label("Contour 56").uncheck()
    viewer.page.get_by_label("Stations").uncheck()
    assert viewer.page.locator(".name").count() == 0
    viewer.choose("Service area")
    served = raster(result, "service_area")
    for code, colour, _ in palette_of("service_area").swatches:
        row, column = np.argwhere(served == code)[35]
        viewer.read(row, column)
        x, y = viewer.screen_at(row + 0.5, column + 0.5)
        assert f"#{bytes(picture_of(viewer)[round(y), round(x)]).hex()}" == colour


def test_names_are_text_and_the_answer_comes_first(result, view):
    page = view(result.folder / "report.html", width=360).page
    assert page.title() == page.inner_text("h1") == "<b>Pair</b>"
    assert page.locator(".name").all_inner_texts() == [HOSTILE, "B"]
    assert page.get_by_role("cell", name=HOSTILE).count() == 1
    assert f"{result.served_area_km2:.1f} km²" in page.locator("main section").first.inner_text()
    words = page.inner_text("main")
    assert result.summary["model_edition"] in words
    assert all(each in words for each in result.assumptions)
    assert all(each in words for each in result.summary["input_hashes"].values())
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_pattern_points_where_its_antenna_does(result, view):
    path = view(result.folder / "report.html").page.locator(".polar > path").first
    box = path.evaluate("path => { const {x, width} = path.getBBox(); return {x, width} }")
    assert box["x"] + box["width"] == 90  # the rim, to the east
    assert box["x"] > -40


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs pdftoppm")
def test_the_printed_page_holds_the_map(result, view, tmp_path):
    viewer = view(result.folder / "report.html")
    on_screen = colourful_share(picture_of(viewer)) * np.prod(picture_of(viewer).shape[:2])
    viewer.page.pdf(path=tmp_path / "report.pdf", format="A4")
    command = ["pdftoppm", "-r", "96", "-singlefile", "-png", "report.pdf", "first"]
    subprocess.run(command, cwd=tmp_path, check=True)
    first = np.asarray(Image.open(tmp_path / "first.png"))
    assert colourful_share(first) * np.prod(first.shape[:2]) > 0.4 * on_screen


def test_the_picture_shows_the_served_share_with_north_up(tmp_path):
    directional = station(antenna=EASTWARD, azimuth_deg=45, erp_w=0.1)
    result = radioshed.run(in_free_space(directional, service={"threshold_dbuvm": 57}), tmp_path)
    picture = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))[120:1120, 30:1030]
    is_served, served = np.ptp(picture, axis=-1) > 40, raster(result, "service_area") == 1
    assert is_served.mean() == pytest.approx(served.mean(), abs=0.01)
    row, column = np.argwhere(is_served).mean(axis=0)
    assert row < 450 and column > 550


def test_the_map_claims_interference_only_with_a_station_that_can_cause_it(result, tmp_path):
    radioshed.run(in_free_space(service={"protection_ratio_db": 10}), tmp_path)
    alone, pair = ((at / "report.html").read_text("utf-8") for at in (tmp_path, result.folder))
    assert "interference is counted" in pair and "interference is counted" not in alone


def test_the_report_can_be_turned_off(tmp_path):
    radioshed.run(in_free_space(service=None), tmp_path)
    assert "Area computed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    radioshed.run(in_free_space(report={"write": False}), tmp_path)
    assert not (tmp_path / "report.html").exists() and not (tmp_path / "map.png").exists()


@pytest.mark.parametrize(
    "url", ["ftp://a/{z}/{x}/{y}", "https://a/{z}/{x}", "https://{s}.a/{z}/{x}/{y}"]
)
def test_a_bad_base_map_is_refused(url):
    with pytest.raises(radioshed.InputError, match="not a valid tile URL"):
        in_free_space(report={"base_map_url": url})


def test_people_zones_and_verdicts_are_stated(result, tmp_path):
    zone = {"area_km2": 10.0, "served_area_km2": 5.0, "population": 100_000.0}
    zones = [
        {"name": "Near", **zone, "population_served_percent": 99.0, "verdict": "pass"},
        {"name": "Far", **zone, "population_served_percent": 94.999, "verdict": "fail"},
    ]
    people = {"population_total": 1e6, "population_served": 999_999, "population_not_computed": 1}
    people["population_scope"] = "inside area.bounds"
    obligation = {"description": "95 % of people", "verdict": "fail"}
    answers = answers_of({**result.summary, **people, "zones": zones, "obligation": obligation})
    table = report_sections.zones_table(zones)
    write_report(tmp_path / "r.html", Report("", answers=answers, sections=[Section("", [table])]))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "99.9 % of 1,000,000" in page
    assert ">1 of 2 <" in page
    assert re.search(r"Far.*100,000.*>94\.9<.*✗ Fail", page)


def test_a_stored_result_opens_and_gives_its_layers(result):
    opened = radioshed.Result.open(result.folder)
    assert opened.served_area_km2 == result.served_area_km2
    served = opened.array("service_area")
    assert served.count() == np.isfinite(raster(result, "field_strength")).sum()
    with rasterio.open(result.folder / "service_area.tif") as file:
        assert opened.geodataframe().area.sum() == pytest.approx(served.sum() * file.res[0] ** 2)
    assert list(opened.geodataframe("transmitters")["name"]) == [HOSTILE, "B"]
    with pytest.raises(radioshed.InputError, match="Did you mean 'margin'"):
        opened.array("margins")
    with pytest.raises(radioshed.InputError, match="Did you mean 'contours'"):
        opened.geodataframe("contour")
    shown = opened._repr_html_()
    assert "data:image/png" in shown and f"{result.served_area_km2:.1f} km²" in shown
    assert "<b>" not in shown and "<script>" not in shown


@pytest.mark.parametrize(
    ("summary", "cause"),
    [
        (None, "holds no result"),
        ("{", "is damaged"),
        ("[]", "not written by radioshed"),
        ('{"generator": "radioshed", "format_version": 99}', "format_version 99"),
        ('{"generator": "radioshed", "format_version": 1}', "not the summary of a coverage run"),
    ],
)
def test_a_folder_without_a_result_is_refused(tmp_path, summary, cause):
    if summary:
        (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(radioshed.InputError, match=cause):
        radioshed.Result.open(tmp_path)


def test_an_automatic_radius_opens_on_the_service_and_lists_its_contour(tmp_path, view):
    """In free space, 0.1 W gives 57 dBµV/m at 3.13 km; the pattern leaves 1.0 km of that."""
    beam = {"attenuation_db": [0, *[10] * 35]}
    site = station(antenna=beam, azimuth_deg=90, erp_w=0.1)
    tables = {"service": {"threshold_dbuvm": 57}, "outputs": {"layers": ["licence_contour"]}}
    area = {"radius_km": "auto", "resolution_m": 25}
    result = radioshed.run(in_free_space(site, area=area, **tables), tmp_path)
    served = raster(result, "service_area") == 1
    picture = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))[120:1120, 30:1030]
    columns = np.flatnonzero((np.ptp(picture, axis=-1) > 40).any(axis=0))
    assert served.any(axis=0).mean() < 0.55  # of the whole grid
    assert columns[[0, -1]] == pytest.approx([83, 917], abs=20)  # a tenth of it on each side

    viewer = view(tmp_path / "report.html")
    first, last = np.flatnonzero(served.any(axis=0))[[0, -1]]
    west, east = viewer.on_map("[map.getBounds().getWest(), map.getBounds().getEast()]")
    assert west < first < last < east < west + served.shape[1]
    assert not viewer.page.get_by_label("Contour 57").is_checked()
    assert re.search(r"\nA\t90\t3\.1\t", viewer.page.inner_text("main"))


def test_what_matters_heads_the_tables(tmp_path):
    zone = {"area_km2": 10.0, "not_computed_area_km2": 0.0}
    zones = [
        {"name": "Off", **zone, "not_computed_area_km2": 10.0, "verdict": "incomplete"},
        *({"name": word, **zone, "verdict": word} for word in ("pass", "incomplete", "fail")),
    ]
    names = [row[0] for row in report_sections.zones_table(zones).rows]
    assert names == ["fail", "incomplete", "pass", "Off"]

    terrain = {"path": SAMPLE_TERRAIN, "missing": "skip"}
    radioshed.run(scenario(station("Abroad", 300), station("Here"), terrain=terrain), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("<td>Here") < page.index("<td>Abroad")
    assert '"title": "Not mapped", "isShown": true, "labels": ["Abroad"]' in page


def test_a_chosen_place_outlasts_a_change_of_layer_and_can_be_typed(result, view):
    viewer = view(result.folder / "report.html")
    page, (at, lat, lon) = viewer.page, pixel_near(result, 1.2, -0.7)
    page.get_by_label("Coordinates").fill(f"{lat:.6f}N {-lon:.6f}W")
    page.keyboard.press("Enter")
    assert page.inner_text("#value").startswith(f"{raster(result, 'field_strength')[at]:.1f} dB")
    page.hover("#map", position={"x": 300, "y": 60})
    page.hover("h1")
    viewer.choose("Usable field strength")
    assert page.inner_text("#value") == f"{raster(result, 'usable_field')[at]:.1f} dBµV/m"
    for typed, fault in (("36.58, 84.27", "is not on this map"), ("here", "Give the latitude")):
        page.get_by_label("Coordinates").fill(typed)
        page.keyboard.press("Enter")
        assert fault in page.inner_text("#typed-fault")


def test_the_view_is_reset_by_a_button_and_for_paper(result, view):
    viewer = view(result.folder / "report.html")
    middle = "[map.getCenter().lat, map.getCenter().lng]"
    start = viewer.on_map(middle)
    viewer.read(3, 3)
    viewer.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert viewer.on_map(middle) == pytest.approx(start, abs=0.5)
    viewer.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert viewer.on_map(middle) == pytest.approx([3.5, 3.5], abs=0.1)
    viewer.page.get_by_label("Reset the view").click()
    assert viewer.on_map(middle) == pytest.approx(start, abs=0.5)

    corner = viewer.page.locator("#map").bounding_box()
    tick = viewer.page.locator(".ticks .lat").first
    words, top = tick.inner_text(), tick.bounding_box()["y"] - corner["y"]
    viewer.page.hover("#map", position={"x": 2, "y": top})
    shown = float(viewer.page.inner_text("#place").partition("°")[0])
    assert shown == pytest.approx(float(words.removesuffix("° N")), abs=3e-4)


def test_on_a_phone_no_table_is_cut_and_a_swipe_scrolls_the_page(result, view):
    viewer = view(result.folder / "report.html", width=390, has_touch=True, is_mobile=True)
    page = viewer.page
    cut = "tables => tables.filter(each => each.scrollWidth > each.clientWidth).length"
    assert page.locator(".table").count() > 1 and page.locator(".table").evaluate_all(cut) == 0
    heading = "cell => getComputedStyle(cell, '::before').content"
    assert page.locator(".wide td").nth(1).evaluate(heading) == '"Name"'

    page.locator("#map").scroll_into_view_if_needed()
    box, scrolled = page.locator("#map").bounding_box(), page.evaluate("scrollY")
    before, session = viewer.on_map("map.getCenter().lat"), page.context.new_cdp_session(page)
    for kind, up in (("Start", 0), ("Move", 40), ("Move", 80), ("Move", 120), ("End", None)):
        points = [] if up is None else [{"x": 150, "y": box["y"] + 250 - up}]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_function(f"() => scrollY > {scrolled + 50}")
    assert viewer.on_map("map.getCenter().lat") == before


def test_without_javascript_the_picture_stands_in(result, browser):
    page = browser.new_page(java_script_enabled=False)
    page.goto((result.folder / "report.html").as_uri())
    source = page.locator("noscript img").get_attribute("src")
    assert page.locator("noscript img").is_visible() and not page.locator("#map").is_visible()
    assert base64.b64decode(source.partition(",")[2]) == (result.folder / "map.png").read_bytes()
    page.close()
