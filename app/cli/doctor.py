"""What ghat says of itself: its version, and whether it works on this computer."""

import sys
from typing import Annotated

import typer

commands = typer.Typer()


def _print_version(asked: bool) -> None:
    from ghat_engine import __version__

    if asked:
        print(f"ghat {__version__}")
        raise typer.Exit


def version_option(
    _: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    pass


@commands.command()
def doctor(
    lang: Annotated[str, typer.Option(help="en or fr.")] = "en",
    port: Annotated[int, typer.Option(help="The one that the dashboard would use.")] = 8050,
    wait: Annotated[float, typer.Option(help="Seconds to allow the test job.")] = 300,
) -> None:
    """Check this installation with a tiny job, and say what is wrong."""
    from app.doctor import doctor as examine
    from app.language import LANGUAGES, translator_for

    if lang in LANGUAGES and sys.stderr.isatty():
        t = translator_for(lang)
        print(t("Checking. The first time, this can take a minute or two."), file=sys.stderr)
    print(found := examine(lang, port, wait))
    raise typer.Exit(0 if found.healthy else 1)
