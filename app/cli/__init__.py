"""The `ghat` command. Tables go to standard output, and everything else to standard error."""

import atexit
import copy
import gc
import io
import logging
import os
import sys
from functools import cache

import typer
from typer.models import TyperInfo

from app.cli import (
    archives,
    assumptions,
    budget,
    doctor,
    foci,
    four_models,
    history,
    imports,
    interruptions,
    places,
    report,
    results,
    review,
    services,
    shape_imports,
    studies,
    uncertainty,
    villages,
    who_criteria,
    worker,
)
from app.cli.progress_bar import progress_bars
from ghat_engine.errors import InputError

BAD_INPUT, FAILED = 2, 1

cli = typer.Typer(
    help="Plan the end of sleeping sickness: fit, project and cost strategies, zone by zone.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.add_typer(services.commands)
cli.add_typer(worker.commands)
cli.add_typer(doctor.commands)
cli.callback()(doctor.version_option)
imports.commands.add_typer(shape_imports.commands)
cli.add_typer(imports.commands, name="import")
for subject in (results, budget, uncertainty, who_criteria, interruptions, foci):
    cli.add_typer(subject.commands)
cli.add_typer(villages.commands, name="villages")
cli.add_typer(four_models.commands, name="models")
for subject in (report, review, studies, assumptions, places, history, archives):
    cli.add_typer(subject.commands)


def _start_lightly(command: str) -> None:
    # ghat has threads of its own and no plugins. Starting BLAS's and seeking pydantic's take time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Most objects are loaded once and stay. Searching them again and again takes time too.
    gc.set_threshold(2_000_000 if command == "export" else 50_000)  # An export is soon over.
    atexit.register(gc.freeze)  # Nor are they searched on the way out.


@cache
def _with_only(word: str) -> typer.Typer:
    """The commands among which this one is. Typer builds all that it has, before it runs any."""

    def has_it(group: TyperInfo) -> bool:
        if isinstance(group.name, str):
            return group.name == word
        own = group.typer_instance.registered_commands if group.typer_instance else []
        return any((x.name or getattr(x.callback, "__name__", "")) == word for x in own)

    fewer = copy.copy(cli)
    fewer.registered_groups = [*filter(has_it, cli.registered_groups)] or cli.registered_groups
    return fewer


def main() -> None:
    _start_lightly(command := "".join(sys.argv[1:2]))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    log = logging.getLogger("ghat")
    log.handlers = [logging.StreamHandler()]
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        with progress_bars():
            _with_only(command)(prog_name="ghat")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"{error}. Finished results are kept.", file=sys.stderr)
        sys.exit(FAILED)
