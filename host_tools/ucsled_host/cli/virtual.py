"""`ucsled virtual`"""

import contextlib
import functools
import math
import signal

import click

from ..device.session import Target, virtual_pico
from ..virtual.pico import ANNOUNCE
from ..virtual.terminal import Terminal
from .options import seconds_option, target_options
from .outputs import Outputs, output_options


@click.command()
@functools.partial(target_options, default_port="sim")
@click.option("--blank", is_flag=True, help="Start without the firmware, as a new Pico does.")
@seconds_option()
@output_options
def virtual(blank: bool, seconds: float | None, target: Target, outputs: Outputs) -> None:
    """Offer a virtual Pico as a serial port, until Ctrl-C. Its path is printed first.

    mpremote, Thonny, Hyperion or ucsled itself can then open it.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    files = {} if target.board else {"boot.py": ANNOUNCE.encode()}
    with (
        outputs.watch(target, "virtual Pico", strips=True),
        virtual_pico(target, blank=blank, files=files) as pico,
        contextlib.closing(Terminal(pico)) as terminal,
    ):
        pico.power_cycle()
        click.echo(terminal.path, err=outputs.as_json)
        while pico.now_ns < (seconds or math.inf) * 1e9:
            terminal.serve_a_moment()
