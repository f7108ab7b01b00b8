"""The command line in the test's own process, which saves an interpreter's start for each run."""

import contextlib
import csv
import io
import json
import logging
import sys
from dataclasses import dataclass
from unittest import mock

from monitor.cli import main


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def csv(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    def refusal(self):
        """The one message of a user's mistake."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


def afp_monitor(*arguments, stdin=b""):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["afp-monitor", *map(str, arguments)]),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        mock.patch.object(logging.root, "handlers", []),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return Outcome(stop.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")
