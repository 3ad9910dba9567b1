"""What the page can do with a project. Each public method is one request; see `routes`."""

import threading
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from radioshed.errors import InputError
from radioshed.scenario.scenario import Scenario
from radioshed.studies import sites
from radioshed.web import downloads, folder, plans, proposals
from radioshed.web.access import Access
from radioshed.web.board import Board
from radioshed.web.document import Document
from radioshed.web.edits import Edit, Editor, Move, Set
from radioshed.web.mapper import Mapper
from radioshed.web.project import Project
from radioshed.web.registers import account_of
from radioshed.web.tasks import Tasks, Work

Json = dict[str, Any]


class Planner:
    def __init__(self, path: Path, allowed: Iterable[str] = ()) -> None:
        """`allowed` are files and folders outside the project's that may be read."""
        self._allowed = list(allowed)
        self.project = Project(path.absolute(), Access(path.absolute().parent, self._allowed))
        self.board = Board()
        self.mapper, self.tasks = Mapper(self.board), Tasks(self.board)
        self._lock, self._revision, self._opened = threading.RLock(), 0, 0
        self._follow(is_other_project=True)
        self.show_files()

    def close(self) -> None:
        self.mapper.close()
        self.tasks.close()
        self.project.close()

    @property
    def scenario(self) -> Scenario:
        draft = self.project.draft
        if draft.scenario is None:
            raise InputError(draft.fault)
        return draft.scenario

    def edit(self, edits: list[Edit], gesture: str | None = None) -> Json:
        with self._changing():
            editor = Editor(self.project, self.mapper.register)
            editor.apply(edits, gesture)
        return {"added": editor.added, "remarks": editor.remarks}

    def snap(self, station: str, radius_m: Annotated[float, Field(ge=10, le=20_000)]) -> Json:
        entry = self._entry(station)
        summit = sites.highest_point(self.scenario, entry["lat"], entry["lon"], radius_m)
        moved = self.edit([Move(op="move", station=station, lat=summit.lat, lon=summit.lon)])
        remark = f"The highest ground within {radius_m:,.0f} m is {summit.ground_m:,.0f} m high."
        return {"remarks": [remark, *moved["remarks"]]}

    def step(self, to: Literal["undo", "redo", "reload"]) -> None:
        with self._changing():
            getattr(self.project, to)()

    def recompute(self) -> None:
        """For when a file that the scenario names has changed."""
        with self._lock:
            self._follow()

    def save(self, name: str | None = None) -> None:
        with self._changing():
            if name is None:
                self.project.save()
            else:
                self.project.save_as(folder.scenario_path(self.project.path.parent, name))
        self.show_files()

    def open(self, name: str, terrain: str | None = None) -> None:
        """Another scenario of the folder; with `terrain`, a new one. Unsaved edits are kept."""
        with self._lock:
            path = folder.scenario_path(self.project.path.parent, name)
            if terrain is not None:
                self.project.access.check(terrain)
                folder.new_scenario(path, terrain)
            elif path == self.project.path:
                return
            opened = Project(path, self.project.access)
            self.project.close()
            self.project = opened
            self.tasks.cancel()
            self.board.post(study=None)
            self._follow(is_other_project=True)
        self.show_files()

    def pin(self, is_pinned: bool) -> None:
        self.mapper.pin(is_pinned, self._revision, self.project.path)

    def station(self, name: str) -> Json:
        """Its keys, and the patterns of its sectors unless they have a fault."""
        entry, cuts = self._entry(name), []
        with suppress(InputError):  # the map reports it
            cuts = sites.antenna_cuts(self.scenario, entry)
        return {"name": name, "values": entry, "cuts": [each._asdict() for each in cuts]}

    def register(self, changes: list[Set]) -> Json:
        """How a register is read with the keys of `[stations]` that these changes give."""
        document = Document("")
        for change in changes:
            document.set(("stations", *change.place), change.meant)
        table = tomllib.loads(document.text).get("stations", {})
        self.project.access.check_edit(("stations",), table)
        return account_of(self.scenario, table, self.project.path)

    def study(
        self,
        kind: Literal["compat", "channels"],
        station: str,
        raster: str = "",
        candidates: str = "",
    ) -> None:
        """`raster` and `candidates` are those of `channels`."""
        title = {"compat": "Compatibility of", "channels": "Channels for"}[kind]
        with self._lock:
            entry: Json = {}
            with suppress(InputError):  # a sector has none
                entry = self._entry(station)
            work = partial(getattr(proposals, kind), self.scenario, station, entry)
            if kind == "channels":
                work = partial(
                    work,
                    raster=raster or None,
                    candidates=candidates.replace(",", " ").split() or None,
                )
            self._start("study", f"{title} {station}", work)

    def border(self) -> None:
        with self._lock:
            self._start(
                "study", "The network at the border", partial(proposals.border, self.scenario)
            )

    def optimize(self, question: plans.Question) -> None:
        """By the scenario's `[optimize]` if it has one."""
        with self._lock:
            project, scenario = self.project, self.scenario
            if scenario.optimize is None:
                radio = Editor(project, self.mapper.register).radio_like(question.like)
                project.access.check_entry(radio)
                scenario = project.scenario_with({"optimize": question.table(radio)})
            work = partial(plans.optimize, scenario, project.draft.entries, project.path.parent)
            self._start("study", "A plan", work)

    def download(self, kind: Literal["folder", "kmz", "report"]) -> Json:
        with self._lock:
            shown = self.mapper.shown
            if shown is None or shown.revision != self._revision:
                raise InputError("There is no map of the present state yet. Wait for it.")
            work = partial(downloads.download, kind, shown.map.result, self.project.path.stem)
            return {"number": self._start("download", downloads.TITLES[kind], work)}

    def cancel(self) -> None:
        self.tasks.cancel()

    def show_files(self) -> None:
        found = folder.listing(self.project.path.parent)
        self.board.post(files=found | {"terrain": [*self._allowed, *found["terrain"]]})

    def show_project(self) -> None:
        with self._lock:
            project = self.project
            about = {"revision": self._revision, "opened": self._opened, "path": project.path}
            self.board.post(project=project.state | about | {"tables": project.draft.tables})

    def _entry(self, name: str) -> Json:
        return Editor(self.project, self.mapper.register).values_of(name)

    def _start(self, part: str, title: str, work: Work) -> int:
        return self.tasks.start(part, title, work, self._revision, self.project.path)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            before = self.project.draft.text
            try:
                yield
            finally:
                self._follow() if self.project.draft.text != before else self.show_project()

    def _follow(self, is_other_project: bool = False) -> None:
        self._revision, self._opened = self._revision + 1, self._opened + is_other_project
        self.show_project()
        self.mapper.follow(self._revision, self.project.draft, self.project.path, is_other_project)
