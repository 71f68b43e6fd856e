"""`noise` against the textbook's sum over a cell's eight corners."""

import itertools
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from rig import only_emu, only_sim
from ucsled_host.sources import FIRMWARE

PERIOD = 1 << 24
PLACES = pytest.mark.parametrize(
    "place",
    [
        (0, 0, 0, 32),
        (-300, -70, -1, 45),
        (PERIOD - 200, 2**31 - 90, 2**32 - 100, 37),
        (10**30, -(10**25), 2**63 + 77, 1),
        (5, 6, 7, 0),
        *((255, 511, 128, step) for step in (255, 256, 257, 513, 800, 65535)),
    ],
)


@pytest.fixture
def noise(rig):
    rig.run("from binascii import hexlify\nfrom ucsled._pixels.noise import noise")

    def field(width, height, *place):
        printed = rig.run(f"f = bytearray({width * height})\nnoise(f, {width}, *{place})\nprint(hexlify(f).decode())")
        return np.array(list(bytes.fromhex(printed))).reshape(height, width)

    return field


def plain_noise(*place):
    height = 0
    for corner in itertools.product((0, 1), repeat=3):
        cells = [(at // 256 + far) % 65536 for at, far in zip(place, corner, strict=True)]
        seed = (cells[0] * 0x2C1B3C6D + cells[1] * 0x297A2D39 + cells[2] * 0x1B873593) % 2**32
        bits = (seed ^ seed >> 15) * 0x3D4D51CB
        *slopes, own = ((bits >> shift) % 64 - 31.5 for shift in (26, 10, 20, 4))
        offsets = np.array([at % 256 / 256 for at in place]) - corner
        nearness = 1 - abs(offsets)
        height += (slopes @ offsets + own / 4) * np.prod(nearness**2 * (3 - 2 * nearness))
    return 127.5 + np.sign(height) * 128 * (1 - max(0, 1 - abs(height) / 32) ** 3)


@PLACES
def test_it_follows_plain_arithmetic(noise, place):
    x, y, z, step = place
    wanted = [[plain_noise(x + across * step, y + down * step, z) for across in range(11)] for down in range(5)]
    assert abs(noise(11, 5, *place) - wanted).max() < 2.5


@PLACES
def test_the_size_of_an_integer_changes_no_byte(noise, place, monkeypatch):
    monkeypatch.setitem(sys.modules, "micropython", SimpleNamespace(const=int, viper=lambda function: function))
    unbounded = {"ptr8": bytearray}
    exec((FIRMWARE / "_kernels" / "noise.py").read_text("utf-8"), unbounded)
    field, curves = bytearray(60), bytearray(unbounded["CURVES_BYTES"])
    unbounded["fill_curves"](curves)
    unbounded["noise"](field, curves, 60, 12, *place)
    assert noise(12, 5, *place).ravel().tolist() == list(field)


def test_a_place_has_one_value_whatever_the_call(noise):
    whole = noise(40, 20, -400, -200, 99, 20)
    assert (noise(7, 3, -140, -100, 99, 20) == whole[5:8, 13:20]).all()
    assert (noise(1, 20, 0, -200, 99, 20) == whole[:, 20:21]).all()
    assert (noise(3, 2, -400, -200, 99, 380) == whole[::19, ::19]).all()
    assert (noise(40, 20, PERIOD - 400, -200 - (PERIOD << 50), 99 + (PERIOD << 7), 20) == whole).all()


@only_sim
def test_it_is_smooth_across_cells_and_where_it_wraps(noise):
    layers = np.array([noise(600, 4, -300, -2, z, 1) for z in range(-2, 2)])
    assert max(abs(np.diff(layers, axis=axis)).max() for axis in range(3)) <= 4
    assert np.ptp(layers) > 50


@only_sim
@pytest.mark.parametrize("z", [0, 128])
def test_it_spans_most_of_a_byte_and_hides_its_lattice(noise, z):
    field = noise(128, 96, 0, 0, z, 64)
    low, high = np.percentile(field, (1, 99))
    assert low < 32
    assert high > 223
    assert abs(field.mean() - 127.5) < 4
    assert field[::4, ::4].std() > 0.7 * field.std()


def test_bad_input_raises_and_changes_nothing(rig, noise):
    before = noise(4, 3)
    for arguments, message in {
        "bytes(12), 4": "TypeError: the field must be a bytearray, not bytes",
        "memoryview(f), 4": "TypeError: the field must be a bytearray, not memoryview",
        "[0] * 12, 4": "TypeError: the field must be a bytearray, not list",
        "type('Long', (bytearray,), {'__len__': lambda _: 400})(4), 4": "TypeError: the field must be a bytearray",
        "f, 5": "ValueError: the field has 12 bytes, which is not whole rows of 5",
        "f, 24": "ValueError: the field has 12 bytes",
        "f, 0": "ValueError: width must be at least 1",
        "f, (1 << 32) + 4": "ValueError: width must be",
        "f, 4.0": "TypeError: width must be a whole number",
        "f, 4, 0.5": "TypeError: x, y and z must be whole numbers",
        "f, 4, y=None": "TypeError: x, y and z must be whole numbers",
        "f, 4, z='1'": "TypeError: x, y and z must be whole numbers",
        "f, 4, step=-1": "ValueError: step must be from 0 to 65535",
        "f, 4, step=65536": "ValueError: step must be from 0 to 65535",
        "f, 4, step=1.5": "TypeError: step must be a whole number",
    }.items():
        assert str(rig.failure(f"noise({arguments})")).startswith(message), arguments
    assert rig.value("list(f)") == before.ravel().tolist()
    assert rig.failure("noise(bytearray(), 4)") is None


@only_emu
def test_it_takes_no_heap(rig, noise):
    noise(8, 8)
    rig.run("""
        def taken(far):
            before = gc.mem_alloc()
            noise(f, 8, -5, far, z=7, step=300)
            return gc.mem_alloc() - before
    """)
    assert rig.value("taken(1 << 40)") == 0
