"""The command line, run inside the test's own process, which saves its start-up."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from radioshed.cli import run_command


class Printed(NamedTuple):
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def radioshed_cli(*words, status=0):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        assert run_command([*map(str, words)]) == status, err.getvalue()
    return Printed(out.getvalue(), err.getvalue())
