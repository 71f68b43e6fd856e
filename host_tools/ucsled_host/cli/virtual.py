"""`ucsled virtual`"""

import contextlib
import dataclasses
import functools
import math
import signal

import click

from ..device.session import Target, virtual_pico
from ..media.look_shows import with_packed_shows
from ..virtual.terminal import ANNOUNCING_BOOT, Terminal
from .options import seconds_option, target_options
from .outputs import Outputs, output_options


@click.command()
@functools.partial(target_options, default_port="sim")
@click.option("--blank", is_flag=True, help="Start without the firmware, as a new Pico does.")
@seconds_option()
@output_options
def virtual(blank: bool, seconds: float | None, target: Target, outputs: Outputs) -> None:
    """Offer a virtual Pico as a serial port, until Ctrl-C. Its path is printed first.

    mpremote, Thonny, Hyperion or ucsled itself can then open it. The path of the data port follows, once the
    Pico has one.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    target = dataclasses.replace(target, board=target.board and with_packed_shows(target.board))
    with (
        outputs.watch(target, "virtual Pico", strips=True),
        virtual_pico(target, blank=blank) as pico,
        contextlib.closing(Terminal(pico)) as terminal,
    ):
        pico.write_files({"boot.py": ANNOUNCING_BOOT})
        pico.power_cycle()
        data_port_told = False
        click.echo(terminal.path, err=outputs.as_json)
        while pico.now_ns < (seconds or math.inf) * 1e9:
            terminal.serve_a_moment()
            if pico.data_port.present and not data_port_told:
                data_port_told = True
                click.echo(terminal.data_path, err=outputs.as_json)
