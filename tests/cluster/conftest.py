import dask.config
import pytest
from distributed import Security

import radioshed
from made_clusters import NETWORK, write_scenario


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """A scenario file of many small tasks."""
    return write_scenario(tmp_path_factory.mktemp("network") / "scenario.toml", NETWORK)


@pytest.fixture(scope="session")
def on_one_thread(network):
    return radioshed.run(network, network.with_name("one thread"), workers=1)


@pytest.fixture
def site_tls(tmp_path):
    """Dask's settings name certificates, as at a site that has its own."""
    made, key, certificate = Security.temporary(), tmp_path / "key.pem", tmp_path / "cert.pem"
    key.write_text(made.tls_worker_key)
    certificate.write_text(made.tls_worker_cert)
    files = {"key": str(key), "cert": str(certificate)}
    tls = dict.fromkeys(("scheduler", "worker", "client"), files) | {"ca-file": str(certificate)}
    settings = {f"distributed.comm.tls.{name}": value for name, value in tls.items()}
    with dask.config.set(settings | {"distributed.comm.require-encryption": True}):
        yield
