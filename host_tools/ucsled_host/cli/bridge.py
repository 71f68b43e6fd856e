"""`ucsled bridge`"""

import contextlib
import gc
import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from ipaddress import IPv4Address
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from ..boards.board import Board, joined
from ..boards.channels import Feed, feeds, pixel_channels, runs
from ..device.installation import Installation, open_installation
from ..device.session import Target
from ..errors import UcsledError
from ..files.limits import SEQUENCE_CHANNELS
from ..network import sacn
from ..network.packets import UNIVERSE_CHANNELS
from ..network.patch import Patch
from ..network.receiver import Receiver
from ..network.server import PROTOCOLS, Server
from .bridge_view import Status, print_settings
from .options import POSITIVE, frames_option, seconds_option
from .outputs import Outputs, output_options
from .picos import targets_options, watch_all

_MOMENT_S = 0.05
_SWITCH_S = 0.0002  # each packet hands the interpreter to the other threads, and has to get it back


def _address(name: str) -> str:
    try:
        address = IPv4Address("127.0.0.1" if name.lower() == "localhost" else name)
    except ValueError:
        raise ValueError(f"{name} is not an IPv4 address such as 192.168.1.20, or 0.0.0.0 for all") from None
    if address.is_multicast:
        raise ValueError(f"{name} is a multicast group: give this computer's address, and its groups are joined")
    return str(address)


@click.command()
@targets_options
@click.option(
    "--listen",
    type=_address,
    metavar="ADDRESS",
    default="127.0.0.1",
    show_default=True,
    help="An address of this computer, or 0.0.0.0 for all. Whoever can reach it can drive the lights.",
)
@click.option(
    "--protocol",
    "protocols",
    type=click.Choice(list(PROTOCOLS), case_sensitive=False),
    multiple=True,
    help="Take only those named; else all.",
)
@click.option(
    "--universe", type=click.IntRange(0, sacn.UNIVERSES[-1]), default=1, show_default=True, help="The first universe."
)
@click.option(
    "--universe-size",
    type=click.IntRange(1, UNIVERSE_CHANNELS),
    help="Channels used in each universe; else as many whole pixels as fit.",
)
@click.option(
    "--first-channel",
    type=click.IntRange(1, SEQUENCE_CHANNELS.most),
    default=1,
    show_default=True,
    help="The board's channel that starts --universe, and that DDP sends at offset 0.",
)
@click.option("--rgb", is_flag=True, help="The sender has three channels for an RGBW pixel too.")
@click.option("--timeout", type=POSITIVE, help="Go dark after this many seconds without a frame; else hold.")
@frames_option
@seconds_option()
@output_options
def bridge(
    targets: list[Target],
    listen: str,
    protocols: tuple[str, ...],
    universe: int,
    universe_size: int | None,
    first_channel: int,
    rgb: bool,
    timeout: float | None,
    frames: int | None,
    seconds: float | None,
    outputs: Outputs,
) -> None:
    """Show what xLights, Falcon Player, LedFx or a desk sends as sACN, Art-Net or DDP."""
    counts: dict[str, Any] = {}
    chosen = [protocol for name, protocol in PROTOCOLS.items() if name in (protocols or PROTOCOLS)]

    def patched(board: Board) -> tuple[list[Feed], NDArray[np.int64], Patch]:
        parts, colours = feeds(board, rgb=rgb), pixel_channels(board, rgb=rgb)
        return parts, colours, _checked(Patch(colours.tolist(), universe, universe_size, _slots(parts, first_channel)))

    if boards := [target.board for target in targets if target.board]:
        patched(joined(boards))
    Server(listen, chosen).close()  # refuses before a Pico is touched; packets would only go stale until one is ready
    with contextlib.ExitStack() as stack:
        stack.enter_context(_as_a_service())
        recording = None
        if targets[0].virtual or outputs.report or outputs.gif or outputs.vcd:
            recording = stack.enter_context(watch_all(outputs, targets, "bridge", counts))
        with open_installation(targets, frames) as lights, contextlib.closing(Server(listen, chosen)) as server:
            parts, colours, patch = patched(lights.board)
            receiver = Receiver(patch, _sender(lights, colours, patch), timeout)
            _join(server, patch, outputs)
            print_settings(outputs.console, server, patch, lights, parts, first_channel)
            status = Status(outputs.console, receiver, lights, recording)
            with status, contextlib.suppress(KeyboardInterrupt):
                gc.freeze()  # a full collection of all that is loaded would hold up a frame
                stack.callback(gc.unfreeze)
                end_s = time.perf_counter() + (seconds or np.inf)
                while time.perf_counter() < end_s and all(feeder.is_alive() for feeder in lights.feeders):
                    server.serve_a_moment(receiver, _MOMENT_S)
        counts |= status.counts()
        status.print_totals()
        if outputs.as_json and not recording:
            click.echo(json.dumps(counts))


def _slots(parts: list[Feed], first_channel: int) -> list[range]:
    """Where the pixels' channels lie in what a sender sends."""
    lowest, before = min(parts, key=lambda part: part.channels.start), first_channel - 1
    if lowest.channels.start < before:
        raise UcsledError(
            f"{lowest.title} takes channel {lowest.channels.start + 1}, which is below --first-channel "
            f"{first_channel}; lower that, or give the strip a `channel` in its board file"
        )
    return [range(run.start - before, run.stop - before) for run in runs(parts)]


def _checked(patch: Patch) -> Patch:
    if patch.universes[-1] > sacn.UNIVERSES[-1]:
        count = patch.universes[-1] - patch.first_universe + 1
        raise UcsledError(f"the lights need {count} universes, and none is above {sacn.UNIVERSES[-1]}")
    return patch


def _sender(lights: Installation, colours: NDArray[np.int64], patch: Patch) -> Callable[[bytes], None]:
    """Makes pixels of a frame's channels."""
    used = np.arange(colours.max()) < colours[:, None]
    order = slice(None) if patch.order is None else patch.order

    def send_alike(channels: bytes) -> None:
        lights.send(np.frombuffer(channels, np.uint8)[order].reshape(used.shape))

    def send_mixed(channels: bytes) -> None:
        pixels = np.zeros(used.shape, np.uint8)
        pixels[used] = np.frombuffer(channels, np.uint8)[order]
        lights.send(pixels)

    return send_alike if used.all() else send_mixed


def _join(server: Server, patch: Patch, outputs: Outputs) -> None:
    try:
        server.join(patch.universes)
    except OSError as error:
        outputs.console.print(f"Warning: cannot join sACN's multicast groups ({error.strerror}); send by unicast.")


@contextlib.contextmanager
def _as_a_service() -> Iterator[None]:
    """Threads take turns quickly, and SIGTERM ends it in good order, as Ctrl-C does."""
    with contextlib.ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_S)
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        yield
