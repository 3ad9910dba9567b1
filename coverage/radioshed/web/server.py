"""Starting the planner."""

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from types import FrameType

import uvicorn

from radioshed.errors import InputError
from radioshed.job.workspace import PathLike
from radioshed.terrain.copernicus import PRODUCTS
from radioshed.web import folder
from radioshed.web.guard import Guard
from radioshed.web.planner import Planner
from radioshed.web.routes import make_app


def serve(
    scenario: PathLike | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    terrain: PathLike | None = None,
    allow: Iterable[PathLike] = (),
    on_address: Callable[[str], object] = print,
    cancel: threading.Event | None = None,
) -> None:
    """Run the planner on 127.0.0.1, until Ctrl+C.

    Parameters
    ----------
    scenario
        The file to edit; by default the sample.
    port
        By default any that is free.
    browser
        Whether to open the address in a browser.
    terrain
        Start a new scenario on this file or folder, or on "copernicus-glo30" or "copernicus-glo90".
    allow
        Files and folders outside the scenario's that the planner may read.
    on_address
        Called with the whole address, which holds the token.
    cancel
        Set this event from another thread to stop the planner.

    Raises
    ------
    InputError
        If the scenario cannot be read or written, or the port is taken.
    """
    allowed = list(map(_existing, allow))
    with _listening(port) as listener:
        planner = Planner(_scenario_file(scenario, terrain), allowed)
        with closing(planner):
            token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
            app = Guard(make_app(planner, token), token, port)
            settings = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none")
            server, address = (
                _Server(settings, planner, cancel),
                f"http://127.0.0.1:{port}/{token}/",
            )
            on_address(address)
            if browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run([listener])


class _Server(uvicorn.Server):
    def __init__(
        self, settings: uvicorn.Config, planner: Planner, cancel: threading.Event | None
    ) -> None:
        super().__init__(settings)
        self._planner, self._cancel = planner, cancel or threading.Event()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, it does not raise the signal again, so temporary files are removed."""
        self._cancel.set()

    async def on_tick(self, counter: int) -> bool:
        if should_exit := await super().on_tick(counter) or self._cancel.is_set():
            self._planner.board.close()  # or it would wait for the pages that wait for news
        return should_exit


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(f"port {port}: cannot be used ({cause}). Choose another.") from None
    # Connections inherit it. Without it, each small answer would wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _scenario_file(scenario: PathLike | None, terrain: PathLike | None) -> Path:
    if terrain is None:
        if scenario is not None and not os.path.lexists(scenario):
            raise InputError(
                f"{scenario}: there is no such file. Check the name, or start a new scenario "
                "with --terrain FOLDER or --terrain copernicus-glo30."
            )
        return folder.sample() if scenario is None else Path(scenario)
    path = folder.free_path(Path("scenario.toml")) if scenario is None else Path(scenario)
    if str(terrain).lower() not in PRODUCTS:
        terrain, home = Path(_existing(terrain)), path.absolute().parent
        terrain = (
            terrain.relative_to(home) if terrain.is_relative_to(home) else terrain
        ).as_posix()
    folder.new_scenario(path, str(terrain))
    return path


def _existing(name: PathLike) -> str:
    if not Path(name).exists():
        raise InputError(f"{name}: there is no such file or folder. Check the path.")
    return str(Path(name).absolute())
