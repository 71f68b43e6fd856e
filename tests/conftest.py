import contextlib
import json

import pytest
from click.testing import CliRunner

from rig import Rig
from ucsled_host.cli.main import main
from ucsled_host.errors import UcsledError
from ucsled_host.virtual.image import find_image

PORTS = ["sim", pytest.param("emu", marks=pytest.mark.emu)]


def pytest_addoption(parser):
    parser.addoption("--need-image", action="store_true", help="stop, and do not skip, where emu has no image")


def pytest_runtest_setup(item):
    if item.get_closest_marker("emu"):
        try:
            find_image()
        except UcsledError as error:
            if item.config.getoption("--need-image"):
                pytest.fail(str(error), pytrace=False)
            pytest.skip(str(error))


@pytest.fixture(params=PORTS)
def port(request):
    return request.param


@pytest.fixture(scope="session")
def _running():
    with contextlib.ExitStack() as stack:
        yield stack, {}


@pytest.fixture
def rig(port, _running):
    """A Pico at its REPL with no strips. emu is slow to load the firmware, so tests share one."""
    stack, rigs = _running
    if port not in rigs:
        rigs[port] = stack.enter_context(Rig.start(port))
    rigs[port].clear()
    return rigs[port]


@pytest.fixture
def ucsled():
    """Runs the command, checks its exit status, and returns its JSON or else all that it printed."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in arguments and result.stdout else result.output

    return invoke
