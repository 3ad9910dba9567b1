"""The planner's speed in Chromium, from the end of a gesture to the frame with the new picture.

    python benchmarks/planner.py [CASE ...]

The cases are one, many, interference and memory. They need the shared terrain, and `chromium`.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import requests
import tomlkit
from playwright.sync_api import Page, sync_playwright

import radioshed

SHARED = Path(os.environ.get("RADIOSHED_SHARED", Path(__file__).parents[2] / "shared"))
TERRAIN = SHARED / "data" / "terrain" / "bohemia_3x3"
REPEATS, MOVE_PX = 9, 25
MOVED = {
    **{"name": "Moved", "lat": 49.4175, "lon": 13.5508, "height_m": 100, "frequency_mhz": 602},
    "erp_kw": 1,
    "antenna": {"type": "sector", "horizontal_beamwidth_deg": 120, "vertical_beamwidth_deg": 20},
}
# Resolves with the milliseconds from the next release of the mouse, or Enter, to the fresh frame.
STOPWATCH = """() => { window.timed = new Promise(resolve => {
  let start;
  const before = document.body.dataset.shown;
  const begin = event => { start ??= event.timeStamp; };
  for (const kind of ["mouseup", "keydown"]) addEventListener(kind, begin, true);
  const observer = new MutationObserver(() => {
    if (!start || ["", before].includes(document.body.dataset.shown)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
  });
  observer.observe(document.body, {attributeFilter: ["data-shown"]});
}); }"""


def scenario(others: int) -> dict:
    """Discs of 30 km at 100 m with a bare threshold, scattered over 200 by 145 km."""
    places = np.random.default_rng(1).uniform((48.6, 12.5), (50.4, 14.5), (others, 2)).round(4)
    radio = {"height_m": 60, "frequency_mhz": 602, "erp_kw": 1}
    rows = [
        {"name": f"S{n}", "lat": a, "lon": b, **radio} for n, (a, b) in enumerate(places.tolist())
    ]
    return {
        "terrain": {"path": str(TERRAIN), "missing": "skip"},
        "area": {"radius_km": 30, "resolution_m": 100},
        "propagation": {"model": "p1812", "delta_n": 45, "n0": 325},
        "service": {"threshold_dbuvm": 56},
        "transmitters": [MOVED, *rows],
    }


def co_channel() -> dict:
    """The case tv20: discs of 10 km at 200 m, with DVB-T2's interference."""
    rows = radioshed.read_stations(SHARED / "cases" / "many-stations" / "tv20.csv").stations
    rows[3]["name"] = "Moved"
    area = {"radius_km": 10, "resolution_m": 200}
    return scenario(0) | {"area": area, "service": {"system": "dvb-t2"}, "transmitters": rows}


@contextmanager
def planner(tables: dict) -> Iterator[tuple[str, psutil.Process]]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "scenario.toml").write_text(tomlkit.dumps(tables))
        command = [sys.executable, "-m", "radioshed", "serve", str(path), "--no-browser"]
        settings = os.environ | {"XDG_DATA_HOME": folder}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=settings) as server:
            try:
                yield server.stdout.readline().strip(), psutil.Process(server.pid)
            finally:
                server.terminate()


def move(page: Page, turn: int) -> None:
    """Let go without a rest, in which the planner would start on the map."""
    box = page.locator(".mast[title=Moved]").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.evaluate(STOPWATCH)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + MOVE_PX * np.cos(2.0 * turn), y + MOVE_PX * np.sin(2.0 * turn), steps=3)
    page.mouse.up()


def typing(label: str, first: float) -> Callable[[Page, int], None]:
    def gesture(page: Page, turn: int) -> None:
        page.get_by_label(label, exact=True).fill(f"{first * (1.1 + turn / 10):g}")
        page.evaluate(STOPWATCH)
        page.keyboard.press("Enter")

    return gesture


def time_gestures(title: str, tables: dict, gestures: dict[str, tuple[Callable, float]]) -> None:
    with planner(tables) as (address, server), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.locator("body:not(.stale)[data-shown]").wait_for(timeout=600_000)
        page.locator("#station-list button", has_text="Moved").click()
        for name, (gesture, target_s) in gestures.items():
            times_s, cpu_s = [], []
            for turn in range(REPEATS):
                page.wait_for_timeout(700)  # as a user looks at the map
                before_s = sum(server.cpu_times()[:2])
                gesture(page, turn)
                times_s.append(page.evaluate("timed") / 1000.0)
                cpu_s.append(sum(server.cpu_times()[:2]) - before_s)
            print(
                f"{title}, {name}: median {statistics.median(times_s):.2f} s (target {target_s}), "
                f"{min(times_s):.2f} to {max(times_s):.2f}; "
                f"server's CPU {statistics.median(cpu_s):.2f} s; load {os.getloadavg()[0]:.1f}",
                flush=True,
            )


def memory() -> None:
    """A thousand moves of a station of 20 km; every other is overtaken by the next."""
    tables = scenario(0) | {"area": {"radius_km": 20, "resolution_m": 100}}
    with planner(tables) as (address, server), requests.Session() as http:
        http.trust_env, version, sizes_mb = False, 0, []
        for count, (lat, lon) in enumerate(np.random.default_rng(2).normal(0, 0.1, (1000, 2)), 1):
            edit = {"op": "move", "station": "Moved", "lat": 49.4 + lat, "lon": 13.5 + lon}
            http.post(f"{address}edit", json={"edits": [edit]}).raise_for_status()
            while not count % 2:
                news = http.get(f"{address}state?after={version}").json()
                version = news["version"]
                if (news["parts"].get("map") or {}).get("revision") == count + 1:
                    break
            if not count % 200:
                sizes_mb.append(round(server.memory_info().rss / 1e6))
        print(f"Memory after each 200 edits, MB: {sizes_mb}")


def main() -> None:
    cases = sys.argv[1:] or ["one", "many", "interference", "memory"]
    gestures = {
        "moved": (move, 0.4),
        "power": (typing("Power", 1.0), 0.2),
        "aim": (typing("Azimuth, °", 90.0), 0.2),
    }
    if "one" in cases:
        time_gestures("One station", scenario(0), gestures)
    if "many" in cases:
        time_gestures("Among 200 others", scenario(200), gestures)
    if "interference" in cases:
        time_gestures("One of 20 on a channel", co_channel(), {"moved": (move, 2.0)})
    if "memory" in cases:
        memory()


if __name__ == "__main__":
    main()
