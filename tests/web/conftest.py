"""A planner of the test's own on 127.0.0.1, with a small project."""

import queue
import shutil
import threading
from contextlib import ExitStack, contextmanager

import pytest
import requests

import radioshed
from made_jobs import CHECKOUT, SAMPLE_TERRAIN

SCENARIO = """\
# Two relays.
name = "Valley"

[terrain]
path = "terrain.tif"
missing = "skip"

[area]
radius_km = 4      # around each
resolution_m = 100

[service]
threshold_dbuvm = 56

# The older mast.
[[transmitters]]
name = "Ridge"
lat = 36.5858      # surveyed
lon = -84.2667
height_m = 30
frequency_mhz = 600
erp_w = 1

# The newer mast.
[[transmitters]]
name = "Spur"
lat = 36.56
lon = -84.23
height_m = 20
frequency_mhz = 600
erp_w = 1
"""


class Client:
    """Talks to a planner as its page does."""

    def __init__(self, address):
        self.address, self.version, self.state = address, 0, {}
        self.http = requests.Session()
        self.http.trust_env = False  # no proxy

    def post(self, route, /, **body):
        return self.http.post(self.address + route, json=body)

    def ask(self, route, /, **body):
        response = self.post(route, **body)
        assert response.ok, response.text
        return response.json()

    def fault(self, route, /, **body):
        response = self.post(route, **body)
        assert response.status_code == 422, response.text
        return response.json()["fault"]

    def wait(self, is_reached):
        for _ in range(200):
            news = self.http.get(f"{self.address}state?after={self.version}").json()
            self.version = news["version"]
            self.state |= news["parts"]
            if is_reached(self.state):
                return self.state
        raise AssertionError(self.state)

    def settled(self):
        """The state once the last edit has its map, or its fault."""
        self.version = 0

        def is_settled(state):
            ends = (state.get(part) or {} for part in ("map", "fault"))
            return state["project"]["revision"] in [end.get("revision") for end in ends]

        return self.wait(is_settled)

    @property
    def text(self):
        return self.http.get(f"{self.address}scenario.toml").text


@contextmanager
def serving(scenario, **options):
    addresses, stop = queue.Queue(), threading.Event()

    def serve():
        try:
            radioshed.serve(
                scenario, browser=False, on_address=addresses.put, cancel=stop, **options
            )
        except Exception as error:
            addresses.put(error)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        if isinstance(address := addresses.get(timeout=60), Exception):
            raise address
        yield Client(address)
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def scenario_file(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda _: tmp_path / "data")
    (folder := tmp_path / "project").mkdir()
    shutil.copy(SAMPLE_TERRAIN, folder / "terrain.tif")
    for name in ("districts.geojson", "population_density.tif"):
        shutil.copy(CHECKOUT / "data_samples" / name, folder)
    (folder / "valley.toml").write_text(SCENARIO, encoding="utf-8")
    return folder / "valley.toml"


@pytest.fixture
def serve(scenario_file):
    """Starts a planner, after stopping the one before."""
    with ExitStack() as stack:

        def start(scenario=scenario_file, **options):
            stack.close()
            return stack.enter_context(serving(scenario, **options))

        yield start
