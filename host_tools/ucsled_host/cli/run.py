"""`ucsled run`"""

import sys
from pathlib import Path

import click

from ..device.script import DEFAULT_SECONDS, Script, run_script
from ..device.session import Target
from ..errors import UcsledError
from ..virtual.inputs import Input
from .options import FILE, frames_option, input_option, seconds_option, target_options
from .outputs import Outputs, output_options


@click.command()
@target_options
@click.argument("script", type=FILE)
@seconds_option(help=f"Stop after this long. On a virtual Pico: {DEFAULT_SECONDS}, in its own time.")
@frames_option
@input_option
@output_options
def run(
    script: Path, target: Target, outputs: Outputs, seconds: float | None, frames: int | None, inputs: list[Input]
) -> None:
    """Run a MicroPython script on a Pico, real or virtual, with the modules beside it and in lib/ there."""
    if frames and not target.virtual:
        raise UcsledError("--frames counts at a virtual Pico's pins; on a real one, use --seconds")
    to_run = Script.read(script, inputs)
    target.recording.max_frames = frames
    ending = {"timed_out": False}
    with outputs.watch(target, script.name, strips=True, more=ending):
        if limit_s := run_script(target, to_run, outputs.echo, seconds):
            ending["timed_out"] = True
            print(f"Stopped at the time limit of {limit_s:g} s; --seconds sets it.", file=sys.stderr)
