"""TLS for the clusters that we start: whoever can connect to one can run code as the user."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from radioshed.errors import InputError

if TYPE_CHECKING:
    from distributed import Security

_FOLDER_CURE = "Name another folder in RADIOSHED_CACHE, or in jobqueue's shared-temp-directory."


def site_credentials() -> "Security | None":
    """Those of Dask's own settings, if these name a certificate for each role."""
    from distributed import Security

    site = Security(require_encryption=True)
    roles = map(site.get_tls_config_for_role, ("scheduler", "worker", "client"))
    return site if all(role["ca_file"] and role["cert"] for role in roles) else None


@contextmanager
def credentials_in_files(parent: Path) -> Iterator["Security"]:
    """New credentials, in a folder under `parent` that only the user can read, until the end."""
    from distributed import Security

    try:
        parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.TemporaryDirectory(prefix="radioshed-tls-", dir=parent.absolute())
    except OSError as error:
        raise InputError(
            f"{parent}: cannot hold the cluster's key ({error.strerror}). {_FOLDER_CURE}"
        ) from None
    with folder:
        # One self-signed certificate serves every role.
        made = Security.temporary().get_tls_config_for_role("worker")
        certificate, key = Path(folder.name, "certificate.pem"), Path(folder.name, "key.pem")
        for file, content in ((certificate, made["cert"]), (key, made["key"])):
            file.touch(0o600)
            if file.stat().st_mode & 0o077:
                raise InputError(
                    f"{parent}: its file system cannot keep the cluster's key from other users. "
                    f"{_FOLDER_CURE}"
                )
            file.write_text(content, encoding="ascii")
        files = {"tls_ca_file": str(certificate)}
        for role in ("scheduler", "worker", "client"):
            files |= {f"tls_{role}_cert": str(certificate), f"tls_{role}_key": str(key)}
        yield Security(require_encryption=True, **files)
