"""The `afp-monitor` command. Each subcommand imports its work when run, so `--help` is quick."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from monitor.cli.acquire import acquire
from monitor.cli.baseline import baseline
from monitor.cli.check import check
from monitor.cli.demo import demo
from monitor.cli.deployment import deployment
from monitor.cli.help import PlainCommand
from monitor.cli.identify import identify
from monitor.cli.init import init
from monitor.cli.keygen import keygen
from monitor.cli.record import record
from monitor.cli.registers import registers
from monitor.cli.replay import replay
from monitor.cli.report import report
from monitor.cli.run import run
from monitor.cli.simulate import simulate
from monitor.cli.track import track
from monitor.errors import InputError

_log = logging.getLogger(__name__)

# Plain help: loading Rich to draw it would double the start-up time.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    demo,
    acquire,
    record,
    init,
    check,
    run,
    identify,
    track,
    baseline,
    report,
    deployment,
    registers,
    keygen,
    replay,
    simulate,
):
    app.command(cls=PlainCommand)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("afp-monitor", version("afp-monitor"))
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Measure how close each acoustic mode of a combustor is to instability.

    To see it work, run `afp-monitor demo`. Each command has its own --help, with an example.
    """


class _StandardError:
    """Whatever `sys.stderr` is at the moment: a progress bar replaces it, to print above itself."""

    def write(self, text: str) -> int:
        return sys.stderr.write(text)


def main() -> None:
    """Run the command line. Exit status: 0 done, 2 the user's mistake, 1 anything else."""
    # The matrices are small, so more threads only contend. NumPy reads this when it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Tables hold Greek letters, and names from files anything; a legacy code page has neither.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    logging.basicConfig(format="%(levelname)s: %(message)s", stream=_StandardError())
    logging.getLogger("monitor").setLevel(logging.INFO)
    try:
        try:
            app(prog_name="afp-monitor")
        finally:
            sys.stdout.flush()
    except InputError as error:
        _log.error("%s", error)
        sys.exit(2)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            _log.error("%s", error)
        # Python flushes once more on its way out, and would complain of the same fault again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
