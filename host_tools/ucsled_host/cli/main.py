"""The entry point. It loads only the subcommand that is asked for, and turns errors into messages."""

import copy
import importlib
import os
from pathlib import Path
from typing import Any

import click

from ..files import guard
from ..virtual.image import DOWNLOADED
from .arguments import prepared
from .process import exit_statuses, print_any_text, printing_notes

# Each subcommand is in this module of the package.
_MODULES = {
    "deploy": "deploy",
    "fill": "lights",
    "off": "lights",
    "effect": "lights",
    "pattern": "lights",
    "play": "play",
    "text": "text",
    "bridge": "bridge",
    "import": "import_folder",
    "list": "list",
    "run": "run",
    "repl": "repl",
    "virtual": "virtual",
    "selftest": "selftest",
    "capture": "capture",
    "verify": "verify",
    "decode": "decode",
    "plan": "plan",
}


class _Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        return super().main(*args, **{**options, "windows_expand_args": False})  # click would expand texts too

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        names = vars(importlib.import_module(f".{_MODULES[cmd_name]}", __package__))
        return _guarded(
            next(each for each in names.values() if isinstance(each, click.Command) and each.name == cmd_name)
        )

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        return name, command, prepared(command, rest) if command else rest

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        print_any_text()
        with exit_statuses():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with exit_statuses(), printing_notes():
            return super().invoke(ctx)


def _guarded(command: click.Command) -> click.Command:
    """An option whose type is a writable path is an output. Any other that names a file is an input."""

    def callback(**values: Any) -> Any:
        outputs = []
        inputs: list[str | Path] = [os.environ.get("UCSLED_UF2", ""), DOWNLOADED]
        for param in command.params:
            value = values.get(str(param.name))
            paths = [each for each in (value if isinstance(value, tuple) else [value]) if isinstance(each, str | Path)]
            if isinstance(param.type, click.Path) and param.type.writable:
                outputs += [(param.opts[0], Path(path)) for path in paths]
            else:
                inputs += paths
        with guard.guarding(outputs):
            for path in filter(os.path.isfile, inputs):
                guard.reads(path)
            assert command.callback
            return command.callback(**values)

    guarded = copy.copy(command)
    guarded.callback = callback
    return guarded


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ucsled")
def main() -> None:
    """Drive UCS LED chips from a Raspberry Pi Pico, and prove their timing.

    Exit status: 0 when all is well, 1 on a violation or a failed script, 2 on any other error,
    130 when Ctrl-C cuts a command short, 141 when its output's pipe is closed.
    """
