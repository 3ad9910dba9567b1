"""The planner's addresses: the page's files, and a POST for methods of `Planner` and `Views`."""

import json
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError
from radioshed.web.board import as_json
from radioshed.web.folder import keep_upload
from radioshed.web.mapper import message_of
from radioshed.web.planner import Planner
from radioshed.web.views import Views

Endpoint = Callable[[Request], Awaitable[Response]]

_LONGEST_WAIT_S = 3.0  # each wait ends with a look at the file on disk
_ACTIONS = (
    "edit snap step recompute save open pin station register study border optimize download cancel"
)
_VIEWS = "forms extent picture relief values centre path"
_JSON = "application/json"


def make_app(planner: Planner, token: str) -> Starlette:
    views, board = Views(planner), planner.board

    def answering(work: Callable[[Request], Awaitable[Any]]) -> Endpoint:
        async def endpoint(request: Request) -> Response:
            try:
                answer, status = await work(request), 200
            except (ValidationError, json.JSONDecodeError, UnicodeError) as error:
                answer, status = {"fault": f"The request is malformed: {error}"}, 400
            except Exception as error:
                answer = {"fault": message_of(error, planner.project.path)}
                status = 422 if isinstance(error, InputError) else 500
            if isinstance(answer, Response):
                return answer
            return Response(as_json(answer or {}), status, media_type=_JSON)

        return endpoint

    def called(method: Callable[..., Any]) -> Endpoint:
        checked = validate_call(method)

        async def call(request: Request) -> Any:
            if not isinstance(arguments := json.loads(await request.body() or "{}"), dict):
                raise InputError("The request must be a JSON object.")
            answer = await run_in_threadpool(lambda: checked(**arguments))
            if isinstance(answer, Response) or method.__name__ not in _ACTIONS.split():
                return answer
            return (answer or {}) | {"version": board.version}

        return answering(call)

    async def state(request: Request) -> Response:
        after = request.query_params.get("after", "")
        version = int(after) if after.isdecimal() and len(after) < 18 else 0
        if not await board.wait(version, _LONGEST_WAIT_S):
            await run_in_threadpool(planner.show_project)
            await run_in_threadpool(planner.show_files)
        return Response(board.since(version), media_type=_JSON)

    async def upload(request: Request) -> dict[str, str]:
        name, content = request.query_params.get("name", ""), await request.body()
        kept = await run_in_threadpool(keep_upload, planner.project.path.parent, name, content)
        await run_in_threadpool(planner.show_files)
        return {"name": kept}

    async def scenario(request: Request) -> Response:
        return Response(planner.project.draft.text, media_type="text/plain")

    async def result(request: Request) -> Response:
        path = planner.tasks.file_of(part := request.path_params["part"])
        if part == "study":  # a report runs its script, but as a stranger to the planner
            return FileResponse(path, headers={"Content-Security-Policy": "sandbox allow-scripts"})
        return FileResponse(path, filename=path.name)

    routes = [
        *(Route(f"/{n}", called(getattr(planner, n)), methods=["POST"]) for n in _ACTIONS.split()),
        *(Route(f"/{n}", called(getattr(views, n)), methods=["POST"]) for n in _VIEWS.split()),
        Route("/state", state),
        Route("/upload", answering(upload), methods=["POST"]),
        Route("/scenario.toml", scenario),
        Route("/results/{part}", answering(result)),
        Mount("/leaflet", _Files(directory=Path(str(files("xstatic.pkg.leaflet"))) / "data")),
        Mount("/report", _Files(directory=DATA_FOLDER / "report")),
        Mount("/", _Files(directory=DATA_FOLDER / "planner", html=True)),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


class _Files(StaticFiles):
    """Windows may call scripts plain text, and a browser refuses such a module."""

    def file_response(self, full_path: Any, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(full_path, *arguments, **options)
        if str(full_path).endswith(".js"):
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response
