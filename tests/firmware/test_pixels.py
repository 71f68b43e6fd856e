import colorsys
import random

import numpy as np
import pytest

from rig import needs_micropython, random_pixels
from ucsled_host.boards.board import Matrix

# A strip of each kind of pixel, and a lane, whose pixels lie apart in memory.
KINDS = pytest.mark.parametrize(
    ("make", "colours", "depth"),
    [
        ("Strip('UCS1904', 2, 19)", 3, 8),
        ("Strip('UCS2904B', 2, 19)", 4, 8),
        ("Strip('UCS3903', 2, 19, depth=10)", 3, 10),
        ("Bank('UCS1904', 2, 3, 19)[1]", 3, 8),
    ],
)


@pytest.mark.quick
@KINDS
def test_pixels_behave_as_a_list(rig, make, colours, depth):
    model = random_pixels(random.Random(1), 19, colours, depth)
    one = (1, 2, 3, 0)[:colours]
    rig.run(f"s = {make}\ns[:] = {model}\ns[-1] = [1, 2, 3]\ns[2:8:2] = (1, 2, 3)\ns[::-5] = s[1:5]\ns[9:3] = []")
    model[-1] = model[2] = model[4] = model[6] = one
    model[::-5] = model[1:5]
    assert rig.value("list(s), len(s), s[-19], s[5:-2:3], s[::-1]") == (model, 19, model[0], model[5:-2:3], model[::-1])

    rig.run("s.rotate(5)\ns.rotate(-21)\ns.fill((1, 2, 3), 3, -4)\ns.fill(0, 40)")
    model = model[-3:] + model[:-3]
    model[3:-4] = [one] * 12
    assert rig.value("list(s)") == model

    rig.run("s[0] = 0xFF0080")
    assert rig.value("s[0]") == ((1023, 0, 514) if depth == 10 else (255, 0, 128, 0)[:colours])


@KINDS
def test_bad_input_raises_and_changes_nothing(rig, make, colours, depth):
    rig.run(f"s = {make}\ns.fill((1, 2, 3))")
    for error, codes in {
        "ValueError": [
            *(f"s[0] = {colour}" for colour in ((9, 9, 1 << depth), (9, -1, 9), (9, 9, 1 << 32), (9, 9), (9,) * 5)),
            *(f"s[0] = {colour}" for colour in (-1, 1 << 24, 1 << 40, (9, 9, 9, 256))),
            "s.fill((9, 9, -9))",
            "s[:2] = [(9, 9, 9), (9, 9, -9)]",
            "s[:2] = [(9, 9, 9)]",
            "s.fade(1.5)",
            "s.gradient((0, 2, 1), (0, 1, 1))",
            "s.load(bytes(240))",
            "s.load(bytes(7))",
            "s.load(bytes(3), layout='BGR')",
        ],
        "TypeError": ["s[0] = (9, 9, 0.5)", "s[0] = None", "s[0] = 'red'", "s[0] = 1.0", "s['a'] = 0", "s[1.0]"],
        "IndexError": ["s[19] = 0", "s[-20] = 0", "s[1 << 32] = 0", "s[19]"],
    }.items():
        assert {code: rig.failure(code).split(":")[0] for code in codes} == dict.fromkeys(codes, error)
    assert rig.value("list(s)") == [(1, 2, 3, 0)[:colours]] * 19


@KINDS
def test_fade_rounds_down_and_reaches_black(rig, make, colours, depth):
    pixels = random_pixels(random.Random(2), 19, colours, depth)
    rig.run(f"s = {make}\ns[:] = {pixels}\ns.fade(1)\ns.fade(0.75)")
    assert rig.value("list(s)") == [tuple(value * 3 // 4 for value in pixel) for pixel in pixels]
    rig.run("for _ in range(40): s.fade(0.8)")
    assert rig.value("set(s)") == {(0,) * colours}


@KINDS
def test_gradient_follows_floating_point_hsv(rig, make, colours, depth):
    rig.run(f"s = {make}")
    rng = random.Random(3)
    for first, last in [((0, 1, 1), (360, 1, 1)), ((10, 0, 1), (-700, 1, 0))] + [
        [(rng.uniform(-360, 720), rng.random(), rng.random()) for _ in range(2)] for _ in range(4)
    ]:
        rig.run(f"s.gradient({first}, {last}, 1, -1)")
        wanted = [colorsys.hsv_to_rgb(h / 360 % 1, s, v) for h, s, v in np.linspace(first, last, 17)]
        shown = np.array(rig.value("list(s)"))
        assert np.abs(shown[1:-1, :3] - np.array(wanted) * (2**depth - 1)).max() < 0.7
        assert not shown[[0, -1]].any()


@KINDS
def test_load_takes_each_layout(rig, make, colours, depth):
    rig.run(f"""
        s = {make}
        s.load(bytes((1, 2, 255)), layout='rgb')
        s.load(memoryview(bytearray((4, 5, 6, 7))), 1, 'RGBW')
        s.load(b'\\x00\\xf8\\xe0\\x07\\x10\\x84', -3, 'RGB565')
    """)
    wanted = [(1, 2, 255, 0), (4, 5, 6, 7), (0, 0, 0, 0), (255, 0, 0, 0), (0, 255, 0, 0), (132, 130, 132, 0)]
    scaled = [tuple(round(value * (2**depth - 1) / 255) for value in pixel[:colours]) for pixel in wanted]
    assert rig.value("s[:3] + s[-3:]") == scaled


@pytest.mark.parametrize(
    ("layout", "rows"),
    [
        ({}, [[0, 1, 2, 3], [7, 6, 5, 4], [8, 9, 10, 11]]),
        ({"serpentine": False, "start": "top-right"}, [[3, 2, 1, 0], [7, 6, 5, 4], [11, 10, 9, 8]]),
        ({"start": "bottom-left", "vertical": True}, [[2, 3, 8, 9], [1, 4, 7, 10], [0, 5, 6, 11]]),
        ({"start": "bottom-right"}, [[11, 10, 9, 8], [4, 5, 6, 7], [3, 2, 1, 0]]),
    ],
)
def test_matrix_maps_x_and_y_across_strips(rig, layout, rows):
    assert Matrix(4, 3, **layout).indices().tolist() == rows
    rig.run(f"""
        bank, tail = Bank('UCS1904', 2, 2, 5), Strip('UCS1904', 4, 2)
        m = Matrix([bank, tail], 4, 3, **{layout})
        m.load(bytes(value for index in {[index for row in rows for index in row]} for value in (index, 0, 0)))
        m[3, 1] = (m[3, 1][0], 9, 0)
    """)
    assert rig.value("bank[0][:] + bank[1][:] + tail[:]") == [(n, 9 * (n == rows[1][3]), 0) for n in range(12)]
    assert rig.failure("m[4, 0]").startswith("IndexError")
    assert rig.failure("Matrix(tail, 4, 3)") == "ValueError: a 4 x 3 matrix needs 12 pixels, not 2"


@needs_micropython
def test_framebuf_loads_as_rgb565(rig):
    rig.run("""
        import framebuf
        picture = framebuf.FrameBuffer(bytearray(8), 2, 2, framebuf.RGB565)
        picture.pixel(0, 1, 0xF81F)
        s = Strip('UCS1904', 2, 4)
        s.load(picture); s.show()
        Matrix(s, 2, 2).load(picture); s.show()
    """)
    assert [frame.index((255, 0, 255)) for frame in rig.frames()] == [2, 3]
