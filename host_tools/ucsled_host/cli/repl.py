"""`ucsled repl`"""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Iterator

import click

from ..device.ports import RealPort, VirtualPort
from ..device.session import Target, session
from ..errors import UcsledError
from ..virtual.terminal import ANNOUNCING_BOOT, Terminal
from .options import target_options
from .outputs import Outputs, output_options


@click.command()
@target_options
@output_options
def repl(target: Target, outputs: Outputs) -> None:
    """Stop what the Pico does, and open its REPL through mpremote. Ctrl-] or Ctrl-X leaves it."""
    if not sys.stdin.isatty():
        raise UcsledError("repl needs a terminal; to run a script, use `ucsled run SCRIPT`")
    with outputs.watch(target, "REPL", strips=True, moving=False):
        (_open_virtual if target.virtual else _open_real)(target, outputs)


def _open_real(target: Target, outputs: Outputs) -> None:
    """mpremote alone would not get past a stream server, nor follow a Pico that comes back under another name."""
    with session(target) as stopped:
        assert isinstance(stopped.port, RealPort)
        device = stopped.port.device
    with _mpremote(device, outputs) as process:
        process.wait()


def _open_virtual(target: Target, outputs: Outputs) -> None:
    with session(target, files={"boot.py": ANNOUNCING_BOOT}) as stopped:
        assert isinstance(stopped.port, VirtualPort)
        with contextlib.closing(Terminal(stopped.port.pico)) as terminal, _mpremote(terminal.path, outputs) as process:
            while process.poll() is None:
                terminal.serve_a_moment()


@contextlib.contextmanager
def _mpremote(device: str, outputs: Outputs) -> Iterator[subprocess.Popen[bytes]]:
    # It shows a prompt only on its way back from the raw REPL.
    command = [sys.executable, "-P", "-m", "mpremote", "connect", f"port:{device}", "resume", "exec", "pass", "repl"]
    with subprocess.Popen(command, stdout=sys.stderr if outputs.as_json else None) as process:
        try:
            yield process
        except BaseException:
            _stop(process)
            raise
    if process.returncode:
        raise UcsledError(f"mpremote ended with status {process.returncode} on {device}")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """By an interrupt where there is one, as mpremote then puts the terminal back in order."""
    process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
