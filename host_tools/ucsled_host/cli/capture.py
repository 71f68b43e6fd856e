"""`ucsled capture`"""

from pathlib import Path
from typing import Any

import click

from ..boards.matrix import Matrix
from ..captures.decode import Wanted
from ..device.session import Target
from ..errors import UcsledError
from ..selftest.capture import capture_pin
from ..selftest.probe import open_probe
from .decode import chain_options, judge_capture
from .options import FILE, POSITIVE, pixel_count, port_option
from .outputs import Outputs, output_options

_LONGEST_WAIT_S = 86_400


@click.command()
@click.option("--pin", type=int, required=True, help="The GPIO to listen on. It takes 3.3 V: divide 5 V down.")
@click.option("--timeout", type=POSITIVE, default=10, show_default=True, help="Seconds to wait for a frame.")
@chain_options
@port_option(help="auto, a serial port or emu.")
@click.option("--image", type=FILE, help="A stock MicroPython .uf2, for emu.")
@output_options
def capture(
    pin: int, timeout: float, port: str, image: Path | None, matrix: Matrix | None, outputs: Outputs, **chain: Any
) -> None:
    """Have the Pico record another controller, or a strip's last pixel, and judge that as decode does."""
    chain["count"] = pixel_count(chain["count"], matrix)
    wanted = Wanted(channels=[f"gp{pin}"], damaged_too=chain["chip"] is not None, **chain)
    if wanted.fades:
        raise UcsledError("capture listens to one pin, and a UCS3906 has four lines; use an analyser and decode")
    if timeout > _LONGEST_WAIT_S:
        raise UcsledError(f"--timeout takes up to {_LONGEST_WAIT_S} seconds, which is a day")
    with open_probe(Target(port, None, image), "capture") as probe:
        probe.check_pin(pin)
        outputs.console.print(f"Waiting for a frame on pin {pin} of a {probe.identity}.")
        recorded = capture_pin(probe, pin, timeout, wanted.invert)
    judge_capture(recorded, f"pin {pin}", wanted, outputs, matrix)
