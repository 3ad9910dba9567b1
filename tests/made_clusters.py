"""Jobs for the tests of clusters and kills, and real processes to run them in."""

import asyncio
import json
import ssl
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from made_jobs import SAMPLE_TERRAIN, station

NETWORK = [station(f"S{i}", i % 3 - 1.0, i // 3 - 0.5) for i in range(6)]
SECTORS = 6 * 6


def write_scenario(path, transmitters):
    lines = [
        f"terrain.path = {json.dumps(str(SAMPLE_TERRAIN))}",
        "area = {radius_km = 8, resolution_m = 100}",
        "service.threshold_dbuvm = 56",
        "compute = {sector_samples = 5000, tile_px = 128}",
    ]
    for each in transmitters:
        lines += ["[[transmitters]]", *(f"{key} = {json.dumps(v)}" for key, v in each.items())]
    path.write_text("\n".join(lines))
    return path


def rasters(folder):
    found = {path.name: path.read_bytes() for path in folder.glob("*.tif")}
    assert len(found) >= 3
    return found


def entries(store):
    """Those of sectors."""
    return sorted(store.glob("??/*-*.zip"))


def leftovers(folder):
    return [*folder.rglob("*.partial"), *folder.glob(".staging*")]


def wait_until(condition, process=None, timeout_s=180):
    deadline_s = time.monotonic() + timeout_s
    while not (found := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline_s
        time.sleep(0.002)
    return found


@contextmanager
def started(module, *words, **options):
    """`python -m module`, in a process group of its own that does not outlive the test."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-m", module, *map(str, words)]
    with psutil.Popen(command, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for each in (*process.children(recursive=True), process):
                    each.kill()


def listening_addresses(process):
    return {
        connection.laddr.ip
        for each in (process, *process.children(recursive=True))
        for connection in each.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }


def assert_only_its_own_key_connects(address, own):
    """`address` is of a scheduler or worker that the test started, on loopback."""
    from distributed import Security, rpc

    async def identity(address, **connection):
        async with rpc(address, timeout=1, connection_args=connection) as server:
            return await asyncio.wait_for(server.identity(), 20)

    assert address.startswith("tls://127.0.0.1:")
    assert "type" in asyncio.run(identity(address, **own.get_connection_args("client")))
    # Strangers do not check the server, so that a refusal can only be the server's.
    without_key = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    of_another_run = Security.temporary().get_connection_args("client")["ssl_context"]
    for context in (without_key, of_another_run):
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        with pytest.raises(OSError):
            asyncio.run(identity(address, ssl_context=context))
    with pytest.raises(OSError):
        asyncio.run(identity(address.replace("tls:", "tcp:")))
