"""Terrain from a web server: always this test's own, on the loopback address."""

import hashlib
import logging
import shutil
import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
import urllib3
from affine import Affine

from made_jobs import scenario, station
from made_terrain import check, made_raster, profile, run_map, says, write_raster
from radioshed import InputError, link
from radioshed.geo.geodesy import Site
from radioshed.terrain import copernicus
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.web import download

CORNER = Site(49.5, 13.99)


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.do_GET()

    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        fault = server.faults[self.path].pop(0) if server.faults.get(self.path) else None
        content = whole = (
            b"<html>Log in</html>" if fault == "portal" else server.files.get(self.path)
        )
        if content is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        self.send_response(206 if "Range" in self.headers else 200)
        if "Range" in self.headers:
            first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
            content = whole[first : last + 1]
            self.send_header(
                "Content-Range", f"bytes {first}-{first + len(content) - 1}/{len(whole)}"
            )
        if server.has_tags:
            self.send_header("ETag", hashlib.sha256(whole).hexdigest())
        if fault != "cut-unsaid":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(
                content[: len(content) // 2] if fault in ("cut", "cut-unsaid") else content
            )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(urllib3.Retry, "sleep", lambda *_: None)
    monkeypatch.setattr(copernicus, "cache_folder", lambda: tmp_path / "cache")
    with serving({}) as server:
        yield server


@contextmanager
def serving(files, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.asked, server.has_tags = files, {}, [], True
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def publish(server, folder, resolution, west, height_m, south=49, count=None):
    """A tile that is placed as the real ones, and coarser without `count`; returns its path."""
    name = f"Copernicus_DSM_COG_{resolution // 3}_N{south}_00_E{west:03}_00_DEM"
    count = count or 21_600 // resolution
    corner = Affine(1 / count, 0, west - 0.5 / count, 0, -1 / count, south + 1 + 0.5 / count)
    heights_m = np.full((count, count), height_m, np.float32)
    write_raster(folder / "tile.tif", heights_m, corner, tiled=True, compress="zstd")
    path, listing = f"/{resolution}/{name}/{name}.tif", f"/{resolution}/tileList.txt"
    server.files[path] = (folder / "tile.tif").read_bytes()
    server.files[listing] = server.files.get(listing, b"") + f"{name}\r\n".encode()
    return path


def bucket(server, product="copernicus-glo90"):
    return {"path": product, "copernicus_url": f"{server.url}/{{resolution}}"}


def test_only_the_needed_tiles_are_fetched_once_and_the_ocean_is_sea(server, tmp_path, caplog):
    needed, _ = (publish(server, tmp_path, 90, west, 300) for west in (13, 12))
    with caplog.at_level(logging.INFO, "radioshed"):
        found = profile(site=CORNER, terrain=bucket(server))
    assert set(found.height_m[:5]) == {300}
    assert set(found.height_m[8:]) == {0}
    assert (found.flags[8:] & IS_SEA).all()
    assert "N49_00_E013_00_DEM.tif (1 of 1)" in caplog.text
    mapped = run_map(tmp_path / "out", CORNER, terrain=bucket(server))
    assert np.isfinite(mapped.field[mapped.distance_m < 3999]).all()
    assert server.asked == ["/90/tileList.txt", needed]


def test_swapped_coordinates_that_fall_in_the_ocean_are_warned_of(server, tmp_path):
    publish(server, tmp_path, 90, 13, 300)
    assert says(check(Site(13.5, 49.5), terrain=bucket(server)), "All within the radius is sea")


def test_a_link_fetches_only_the_tiles_along_its_path(server, tmp_path):
    _, *needed = (publish(server, tmp_path, 90, west, 300) for west in (12, 13, 14))
    job = scenario(station(lat=49.5, lon=13.3), terrain=bucket(server))
    assert set(link(job, (49.5, 14.3))["profile"]["height_m"]) == {300}
    assert server.asked == ["/90/tileList.txt", *needed]


def test_land_that_glo30_withholds_is_not_sea(server, tmp_path):
    publish(server, tmp_path, 30, 13, 300)
    for west in (13, 14):
        publish(server, tmp_path, 90, west, 900)
    terrain = bucket(server, "copernicus-glo30")
    assert profile(site=CORNER, terrain=terrain).height_m[[0, -1]].tolist() == [300, 900]
    assert says(check(CORNER, terrain=terrain), "GLO-30 withholds: 'N49E014'")


def test_glo90_joins_glo30_without_a_gap_at_their_true_sizes(server, tmp_path):
    publish(server, tmp_path, 30, 44, 1500, south=38, count=3600)
    for south in (38, 39):
        publish(server, tmp_path, 90, 44, 1500, south=south, count=1200)
    site, terrain = Site(38.99, 44.5), bucket(server, "copernicus-glo30")
    for missing, step_m in [("error", 50), ("sea", 50), ("sea", 5)]:
        found = profile(0, site, 2, step_m, terrain=terrain | {"missing": missing})
        assert found.height_m == pytest.approx(1500) and not (found.flags & IS_SEA).any()
    mapped = run_map(tmp_path / "out", site, radius_km=2, resolution_m=50, terrain=terrain)
    ring = np.abs(mapped.distance_m - 1800) < 25
    assert np.ptp(mapped.field[ring]) < 0.5
    assert says(mapped.summary, "WorldDEM-30") and says(mapped.summary, "WorldDEM-90")


@pytest.mark.parametrize("fault", [503, "cut", "cut-unsaid", "portal"])
def test_a_failed_download_is_tried_again_then_refused_and_leaves_nothing(server, tmp_path, fault):
    path = publish(server, tmp_path, 90, 13, 300)
    server.faults[path] = [fault] * 6
    with pytest.raises(InputError, match=r"E013_00_DEM\.tif: could not be fetched in 4 attempts"):
        check(terrain=bucket(server))
    assert [file.name for file in (tmp_path / "cache").rglob("*.*")] == ["tileList.txt"]
    assert set(profile(terrain=bucket(server)).height_m) == {300}


@pytest.mark.parametrize("absent", ["tileList.txt", ".tif"])
def test_a_refusal_is_never_taken_for_the_ocean(server, tmp_path, absent):
    publish(server, tmp_path, 90, 13, 300)
    server.files = {path: data for path, data in server.files.items() if not path.endswith(absent)}
    with pytest.raises(InputError, match="answered 404"):
        check(terrain=bucket(server))


@pytest.mark.parametrize("has_tags", [True, False])
def test_a_cog_by_url_is_read_again_when_it_changes(server, tmp_path, has_tags):
    def serve(height_m):
        made_raster(tmp_path / "dem.tif", lambda *_: height_m, driver="COG", compress="none")
        server.files["/dem.tif?key=1"] = (tmp_path / "dem.tif").read_bytes()
        summary = run_map(tmp_path / "out", terrain=f"{server.url}/dem.tif?key=1").summary
        assert summary["transmitters"][0]["terrain_ground_m"] == height_m
        return summary["stations_reused"]

    server.has_tags = has_tags
    assert [serve(100), serve(100), serve(200)] == [0, int(has_tags), 0]


def test_the_systems_proxy_is_used(server, tmp_path, monkeypatch):
    url = f"{server.url}/list.txt"
    server.files[url] = b"by proxy"  # only a proxy is asked for a whole address
    monkeypatch.setenv("http_proxy", server.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    download(url, tmp_path / "list.txt", Path.stat)
    assert (tmp_path / "list.txt").read_bytes() == b"by proxy"


def test_https_needs_an_authority_that_the_system_trusts(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "cert.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    command += " -addext subjectAltName=IP:127.0.0.1"
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(urllib3.Retry, "sleep", lambda *_: None)
    with serving({"/a": b"secure"}, context) as server:
        with pytest.raises(InputError, match="CERTIFICATE_VERIFY_FAILED"):
            download(f"{server.url}/a", tmp_path / "a", Path.stat)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        download(f"{server.url}/a", tmp_path / "a", Path.stat)
    assert (tmp_path / "a").read_bytes() == b"secure"


def test_an_address_without_a_file_is_refused(server):
    with pytest.raises(InputError, match=r"absent\.tif: cannot be read.*Check the address"):
        check(terrain=f"{server.url}/absent.tif")


def test_worldcover_is_read_from_its_bucket_and_has_no_tiles_at_sea(server, tmp_path):
    corner = Affine(1 / 120, 0, 12, 0, -1 / 120, 51)
    tile = write_raster(tmp_path / "t.tif", np.full((360, 360), 10, "uint8"), corner, dtype="uint8")
    path = "/v200/2021/map/ESA_WorldCover_10m_2021_v200_N48E012_Map.tif"
    server.files[path] = Path(tile).read_bytes()
    cover = {"path": "worldcover", "worldcover_url": server.url}
    plain = made_raster(tmp_path / "dem.tif", lambda *_: 200.0)
    assert set(profile(terrain=plain, land_cover=cover).cover.clutter_m) == {15}
    assert path.replace("E012", "E015") in server.asked
    assert says(check(terrain=plain, land_cover=cover), "© ESA WorldCover project 2021")
