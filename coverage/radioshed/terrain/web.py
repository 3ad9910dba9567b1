"""Files on web servers: fetching them whole, and telling whether one has changed."""

import hashlib
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from radioshed.caches import atomic_file
from radioshed.errors import InputError
from radioshed.version import __version__

_ATTEMPTS = 4
_RETRIES = Retry(
    total=_ATTEMPTS - 1,
    backoff_factor=2.0,  # pauses of 0, 4 and 8 s
    status_forcelist=(408, 429, *range(500, 600)),
    respect_retry_after_header=False,  # a server could ask for hours
)
_TIMEOUTS_S = (15.0, 60.0)  # to connect, and between two reads
_LARGEST_BYTES = 2**30


class _DamagedBody(Exception):
    """The server answered, but what came is not the whole file."""


class _SystemTrust(HTTPAdapter):
    """Also trusts the system's authorities, such as that of an office's proxy."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **named: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **named)
        return host, {**pool, "ssl_context": ssl.create_default_context()}


def download(url: str, path: Path, check: Callable[[Path], object]) -> None:
    """Fetch a file, which appears whole or not at all; `check` raises `InputError` on a bad one."""
    for _ in range(_ATTEMPTS):  # urllib3 repeats a request, but not a body that arrives damaged
        try:
            with _response(url, _RETRIES) as response:
                _save(url, response, path, check)
            return
        except _DamagedBody as error:
            fault = str(error)
        except requests.RequestException as error:
            fault = str(error)
            break
    raise InputError(
        f"{url}: could not be fetched in {_ATTEMPTS} attempts ({fault}). Check the "
        "connection and run again: what was fetched is kept."
    )


def _save(
    url: str, response: requests.Response, path: Path, check: Callable[[Path], object]
) -> None:
    if response.status_code != 200:
        fault = f"the server answered {response.status_code}"
        raise InputError(f"{url}: could not be fetched ({fault}). Check the address.")
    try:
        with atomic_file(path) as file:
            for chunk in response.iter_content(2**20):
                if file.tell() > _LARGEST_BYTES:
                    raise InputError(f"{url}: is over 1 GB, far too large. Check the address.")
                file.write(chunk)
            file.flush()
            try:
                check(Path(file.name))
            except InputError:
                raise _DamagedBody("the download is damaged, or is another file") from None
    except requests.RequestException as error:
        raise _DamagedBody(error) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Free some space, or name another "
            "cache folder in RADIOSHED_CACHE."
        ) from None


def exists(url: str) -> bool:
    """False only if the server says that there is no such file."""
    try:
        with _response(url, _RETRIES, Range="bytes=0-0") as response:
            if response.status_code in (200, 206, 404):
                return response.status_code != 404
            fault = f"the server answered {response.status_code}"
    except requests.RequestException as error:
        fault = str(error)
    raise InputError(f"{url}: could not be fetched ({fault}). Check the connection and address.")


def content_tag(url: str) -> str | None:
    """A digest of what the server says of a file's version; None if it says nothing."""
    try:
        # One byte, since addresses that are signed for GET refuse HEAD.
        with _response(url, Retry(0), Range="bytes=0-0") as response:
            said = [response.headers.get(name) for name in ("ETag", "Last-Modified")]
            size = response.headers.get("Content-Range") or response.headers.get("Content-Length")
    except requests.RequestException:
        return None
    if response.status_code not in (200, 206) or not any(said):
        return None
    # A server's tags are unique only among the versions of one file.
    return hashlib.sha256(repr((url, said, size)).encode()).hexdigest()


@contextmanager
def _response(url: str, retries: Retry, **headers: str) -> Iterator[requests.Response]:
    """Through the system's proxy, if it has one for this address."""
    headers |= {"User-Agent": f"radioshed/{__version__}", "Accept-Encoding": "identity"}
    with requests.Session() as session:
        session.mount("http://", HTTPAdapter(max_retries=retries))
        session.mount("https://", _SystemTrust(max_retries=retries))
        with session.get(url, headers=headers, stream=True, timeout=_TIMEOUTS_S) as response:
            yield response
