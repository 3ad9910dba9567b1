"""Headless Chromium that can reach nothing but files and this machine's own test servers."""

import pytest

from browsers import chromium


class Viewer:
    """A report in a browser tab, with all that it has asked for and complained of."""

    def __init__(self, page, path, allowed):
        self.page, self.requests, self.errors = page, [], []
        page.route("**/*", lambda route: self._filter(route, (path.as_uri(), *allowed)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.goto(path.as_uri())
        page.locator("#map.ready").wait_for()

    @staticmethod
    def _filter(route, allowed):
        route.continue_() if route.request.url.startswith(allowed) else route.abort()

    def on_map(self, script, argument=None):
        return self.page.locator("#map").evaluate(
            f"({{leafletMap: map}}, given) => {script}", argument
        )

    def screen_at(self, row, column):
        """From the corner of the map's element."""
        point = self.on_map("map.latLngToContainerPoint(given)", [float(row), float(column)])
        return point["x"] + 1, point["y"] + 1  # its border

    def read(self, row, column):
        """Zoom in on the middle of a GeoTIFF's pixel, point at it and read the page."""
        middle = [float(row) + 0.5, float(column) + 0.5]
        self.on_map("void map.setView(given, 4, {animate: false})", middle)
        x, y = self.screen_at(*middle)
        self.page.hover("#map", position={"x": x + 16, "y": y})  # on the next pixel, just before
        self.page.hover("#map", position={"x": x, "y": y})
        return self.page.inner_text("#value")

    def choose(self, title):
        self.page.get_by_label("Layer").select_option(label=title)
        self.page.locator("#legend h3").get_by_text(title).wait_for()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def view(browser):
    """Opens a report; a console error or a request to anywhere else fails the test."""
    opened = []

    def open_report(path, width=1280, allowed=(), **options):
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        opened.append((Viewer(page, path, allowed), (path.as_uri(), "data:", *allowed)))
        return opened[-1][0]

    yield open_report
    for viewer, allowed in opened:
        viewer.page.close()
        assert viewer.errors == []
        assert [url for url in viewer.requests if not url.startswith(allowed)] == []
