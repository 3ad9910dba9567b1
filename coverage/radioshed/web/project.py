"""A scenario file that is being edited: its text, its history, and saving it."""

import hashlib
import os
import re
import shutil
import zlib
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from radioshed.caches import atomic_file
from radioshed.errors import InputError
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.source import parse_scenario, read_text
from radioshed.web.access import Access, GuardedScenario
from radioshed.web.document import Document
from radioshed.web.journal import Journal, Unsaved

_MOST_UNDONE = 200


class Draft(NamedTuple):
    text: str
    tables: dict[str, Any]
    scenario: Scenario | None
    fault: str = ""  # why there is no scenario

    @property
    def entries(self) -> list[dict[str, Any]]:
        """Of `[[transmitters]]`."""
        return self.tables.get("transmitters", [])


class Project:
    """Raises `InputError` for a file that is not TOML. Any other fault can be mended in it."""

    def __init__(self, path: Path, access: Access) -> None:
        self.path, self.access = path, access
        self._undone: deque[bytes] = deque(maxlen=_MOST_UNDONE)
        self._done: deque[bytes] = deque(maxlen=_MOST_UNDONE)
        self._document: Document | None = None  # of the draft; parsing it again would be slow
        self._gesture: str | None = None  # that made the draft
        self.draft = self._read()
        self._journal = Journal(path)
        self.is_recovered = False
        if (unsaved := self._journal.read()) and unsaved.text != self.draft.text:
            self._file_digest, self.is_recovered = unsaved.file_digest, True
            self._advance(self._draft_of(unsaved.text))

    def close(self) -> None:
        self._journal.close()

    @property
    def state(self) -> dict[str, bool]:
        return {
            "isSaved": self.draft.text == self._saved_text,
            "isChangedOnDisk": self._is_changed_on_disk(),
            "isRecovered": self.is_recovered,
            "canUndo": bool(self._done),
            "canRedo": bool(self._undone),
        }

    def edit(self, change: Callable[[Document], None], gesture: str | None = None) -> None:
        """All of a change or none: one that would make a valid scenario invalid is refused.

        Changes that follow each other in one `gesture` are undone together.
        """
        document, self._document = self._document or Document(self.draft.text), None
        change(document)
        draft = self._draft_of(document.text)
        if draft.fault and not self.draft.fault:
            raise InputError(draft.fault)
        if draft.text != self.draft.text:
            is_continued = gesture is not None and gesture == self._gesture
            self._show(draft) if is_continued else self._advance(draft)
            self._gesture = gesture
        self._document = document

    def scenario_with(self, overrides: Mapping[str, Any]) -> Scenario:
        """For a study; the text stays as it is."""
        tables, source = parse_scenario(self.draft.text, self.path, overrides)
        return GuardedScenario.of(tables, source, self.access)

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def reload(self) -> None:
        """Take the file as it is on disk. This can be undone."""
        self._advance(self._read())
        self.is_recovered = False

    def save(self) -> None:
        if self._is_changed_on_disk():
            raise InputError(
                f"{self.path.name} was changed by another program, so it was not overwritten. "
                "Save under another name, or load the file."
            )
        self._write(self.path.resolve())
        self._journal.write(None)

    def save_as(self, path: Path) -> None:
        """In the same folder, so that relative paths hold."""
        check_is_free(path)
        journal = Journal(path)
        try:
            self._write(path)
        except InputError:
            journal.close()
            raise
        self._journal.write(None)
        self._journal.close()
        self.path, self._journal = path, journal
        self._show(self._draft_of(self.draft.text))

    def _write(self, path: Path) -> None:
        content = self.draft.text.replace("\n", self._newline).encode()
        try:
            with atomic_file(path) as file:
                file.write(content)
                if path.exists():
                    shutil.copymode(path, file.name)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Download the scenario instead."
            ) from None
        self._saved_text, self._file_digest = self.draft.text, hashlib.sha256(content).hexdigest()
        self.is_recovered = False

    def _read(self) -> Draft:
        digest, text = _digest(self.path), read_text(self.path)
        self.access.allow_those_of(parse_scenario(text, self.path, {})[0])
        draft = self._draft_of(text)
        self._newline = "\r\n" if b"\r" in self.path.read_bytes() else "\n"
        self._saved_text, self._file_digest = draft.text, digest
        return draft

    def _draft_of(self, text: str) -> Draft:
        tables, source = parse_scenario(text, self.path, {})
        try:
            return Draft(text, tables, GuardedScenario.of(tables, source, self.access))
        except InputError as error:
            entries = tables.get("transmitters", [])
            if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise
            return Draft(text, tables, None, str(error))

    def _is_changed_on_disk(self) -> bool:
        """A file that is gone can be written again."""
        return _digest(self.path) not in (self._file_digest, None)

    def _advance(self, draft: Draft) -> None:
        before = self.draft.text
        self._show(draft)
        self._done.append(zlib.compress(before.encode(), 1))
        self._undone.clear()

    def _step(self, source: deque[bytes], target: deque[bytes]) -> None:
        if source:
            before = self.draft.text
            self._show(self._draft_of(zlib.decompress(source[-1]).decode()))
            source.pop()
            target.append(zlib.compress(before.encode(), 1))

    def _show(self, draft: Draft) -> None:
        is_saved = draft.text == self._saved_text
        self._journal.write(None if is_saved else Unsaved(draft.text, self._file_digest))
        self.draft, self._document, self._gesture = draft, None, None


def check_is_free(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise InputError(f"{path.name} exists already. Choose another name.")


def without_place(message: str, path: Path) -> str:
    """A message for a form, without the scenario's file and line, or the project's folder."""
    message = re.sub(rf"(?m)^{re.escape(str(path))}(, [^:\n]*)?: ", "", message)
    return message.replace(f"{path.parent}{os.sep}", "")


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None
