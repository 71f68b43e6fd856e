"""`ucsled text`"""

import functools
import itertools
import re
from typing import Any

import click

from ..device.connection import open_connection
from ..device.session import Target
from ..media import show
from ..media.scroll import Scroll, Style
from .arguments import note_repeated
from .options import COLOUR, POSITIVE, Command, target_options, with_options
from .outputs import Outputs, output_options
from .rounds import Rounds, rounds_options

_OPTION = re.compile(r"--|--?[A-Za-z][\w-]*(=.*)?", re.DOTALL)
_MARK = "\0"  # hides a dash from click; no argument can hold it


def style_options(command: Command) -> Command:
    """Gives the command `styles`: one for each --text, or just one without that option."""

    @functools.wraps(command)
    def wrapper(**options: Any) -> Any:
        given = {key: options.pop(key) for key in ("font", "size", "speed")}
        colours, texts = options.pop("colour") or (Style.colour,), len(options.get("text", ())) or 1
        if len(colours) != texts:
            if len(colours) > 1:
                note_repeated("--colour", len(colours))
            colours = colours[-1:] * texts
        return command(styles=[Style(colour=colour, **given) for colour in colours], **options)

    return with_options(
        wrapper,
        click.option("--font", help="A font file, or the name of an installed one; else one that has the letters."),
        click.option(
            "--colour", "--color", type=COLOUR, multiple=True, help="Of the text, or one for each; else white."
        ),
        click.option("--size", type=click.IntRange(1), help="The rows that the text may take; else all."),
        click.option("--speed", type=POSITIVE, help="Of the text, in columns a second."),
    )


class _TakesDashes(click.Command):
    """Text may start with a dash, as "-5 °C" does. What looks like an option stays one, so a misspelt one is told."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        valued = {
            name for each in self.params if isinstance(each, click.Option) and not each.is_flag for name in each.opts
        }
        marked = [
            _MARK + arg if arg.startswith("-") and before not in valued and not _OPTION.fullmatch(arg) else arg
            for before, arg in itertools.pairwise(["", *args])
        ]
        rest = super().parse_args(ctx, marked)
        ctx.params["words"] = tuple(word.removeprefix(_MARK) for word in ctx.params.get("words") or ())
        return rest


@click.command(cls=_TakesDashes)
@target_options
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@style_options
@rounds_options
@output_options
def text(words: tuple[str, ...], styles: list[Style], rounds: Rounds, target: Target, outputs: Outputs) -> None:
    """Scroll TEXT over the matrix. `deploy --text` stores it."""
    scroll_on = functools.partial(Scroll, " ".join(words), styles[0])
    scroll = scroll_on(target.board) if target.board else None  # refuses before the device is touched
    with outputs.watch(target, "text"), open_connection(target) as link:
        frames = rounds.of((scroll or scroll_on(link.board)).frames, link.now_s)
        show.play(link, frames, rounds.most_frames, skip_late=not target.virtual, on_frame=lambda: None)
