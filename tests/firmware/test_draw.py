"""The drawing calls against plain arithmetic, on every kind of pixels."""

import ast
import colorsys
import itertools
import random
from typing import NamedTuple

import numpy as np
import pytest

import ucsled_host
from rig import only_emu, random_pixels
from ucsled_host.boards import matrix as host_matrix

IMPORTS = "from ucsled.draw import Canvas, Palette, noise\n"
GAP = -1
COUNT, WIDTH, HEIGHT = 19, 5, 4
MAP = [[7, GAP, 3, 4, 5], [8, 9, 10, GAP, 20], [GAP, 0, 1, 2, 19], [15, 14, 13, GAP, GAP]]
# The chip, its colours and the depth.
FORMATS = {"RGB": ("UCS1904", 3, 8), "RGBW": ("UCS2904B", 4, 8), "ten": ("UCS3903", 3, 10)}


class Shape(NamedTuple):
    """`code` makes `p`, and `runs`, which hold all pixels near it. `cells` are the places of p's among those."""

    code: str
    cells: list


def rectangle(code, **layout):
    cells = host_matrix.Matrix(WIDTH, HEIGHT, **layout).indices().tolist()
    return Shape(f"{code}\np = Matrix(target, {WIDTH}, {HEIGHT}, **{layout})", cells)


def mapped(code):
    places = [(y, x, pixel) for y, row in enumerate(MAP) for x, pixel in enumerate(row) if pixel != GAP]
    stored = f"import os\nwith open('draw.map', 'wb') as f: f.write({np.array(places, '<u2').tobytes()})"
    return Shape(
        f"{code}\n{stored}\np = Matrix(target, {WIDTH}, {HEIGHT}, _map='draw.map')\nos.remove('draw.map')", MAP
    )


ON_STRIP = "target = strip(2, 22); runs = [target]"
ON_BANK = "target = bank([7, 2, 4, 9]); runs = list(target)"
SHAPES = {
    "strip": Shape(f"p = strip(2, {COUNT}); runs = [p]", list(range(COUNT))),
    "lane": Shape(f"runs = list(bank([21, {COUNT}, 20])); p = runs[1]", list(range(21, 21 + COUNT))),
    "canvas": Shape(f"p = canvas({COUNT}); runs = [p]", list(range(COUNT))),
    "matrix": rectangle(ON_STRIP),
    "matrix on bank": rectangle(ON_BANK, start="bottom-right", vertical=True),
    "matrix on list": rectangle("target = runs = [strip(2, 8), strip(3, 13)]", start="top-right"),
    "matrix on canvas": rectangle("target = canvas(20); runs = [target]", serpentine=False),
    "matrix on lane": rectangle("runs = list(bank([20, 20])); target = runs[0]", start="bottom-left"),
    "mapped": mapped(ON_BANK),
}
SHORT = {f"{n} long": Shape(f"p = canvas({n}); runs = [p]", list(range(n))) for n in (1, 2, 3)}
THIN = {
    f"{w} x {h}": Shape(
        f"runs = [canvas(5)]; p = Matrix(runs[0], {w}, {h})", host_matrix.Matrix(w, h).indices().tolist()
    )
    for w, h in ((1, 1), (1, 4), (4, 1))
}
LAYOUTS = {
    f"{start} {serpentine=} {vertical=}": rectangle(ON_BANK, start=start, serpentine=serpentine, vertical=vertical)
    for start, serpentine, vertical in itertools.product(
        ("top-left", "top-right", "bottom-left", "bottom-right"), (False, True), (False, True)
    )
}


class Drawing:
    """`p` on the Pico, and beside it `model`, which is what its `runs` should hold."""

    def __init__(self, rig, shape, form):
        chip, self.colours, self.depth = FORMATS[form]
        self.rig, self.rng, self.cells = rig, random.Random(20), np.array(shape.cells)
        self.used, self.is_matrix = self.cells != GAP, self.cells.ndim == 2
        rig.run(
            f"{IMPORTS}"
            f"def strip(pin, count): return Strip({chip!r}, pin, count, depth={self.depth})\n"
            f"def bank(counts): return Bank({chip!r}, 2, len(counts), counts, depth={self.depth})\n"
            f"def canvas(count): return Canvas(count, {self.colours}, {self.depth})\n"
            f"{shape.code}"
        )
        self.counts = rig.value("[len(run) for run in runs]")
        self.scatter()

    def random(self, count, colours=None):
        """A third of the values are at an end of the range, where a carry into the next colour would show."""
        full = (1 << self.depth) - 1
        pixels = random_pixels(self.rng, count, colours or self.colours, self.depth)
        return [tuple(self.rng.choice((0, full, value, value, value, value)) for value in pixel) for pixel in pixels]

    def scatter(self):
        runs = [self.random(count) for count in self.counts]
        self.rig.run(f"for run, pixels in zip(runs, {runs}): run[:] = pixels")
        self.model = np.concatenate(runs).astype(float)

    def places(self):
        """The arguments that name each pixel, row by row."""
        return [place[::-1] for place in np.ndindex(self.cells.shape)]

    def picture(self):
        return self.model[self.cells] * self.used[..., None]

    def check(self, code, picture, below=0, above=0):
        """The code leaves this picture, and all other pixels as they were."""
        picture = np.reshape(picture, (*self.cells.shape, -1))
        wanted, ours = self.model.copy(), self.cells[self.used]
        wanted[ours] = 0
        wanted[ours, : picture.shape[-1]] = picture[self.used][:, : self.colours]
        self.model = self.read(code)
        error = self.model - wanted
        assert not np.delete(error, ours, axis=0).any(), f"{code} changed other pixels"
        assert -below <= error.min() <= error.max() <= above, f"{code}\n{error[self.cells]}"

    def read(self, after=""):
        printed = self.rig.repl.run(f"{after}\nprint([pixel for run in runs for pixel in run])")
        return np.array(ast.literal_eval(printed), float)

    def widened(self, values):
        return np.round(np.array(values) * ((1 << self.depth) - 1) / 255)


def check_setters(d):
    for call, colours in (("set_rgb", 3), ("set_rgbw", 4))[: d.colours - 2]:
        pixels = d.random(d.cells.size, colours)
        d.check(f"for at, colour in {list(zip(d.places(), pixels, strict=True))}: p.{call}(*(at + colour))", pixels)
    hsv = random_pixels(d.rng, d.cells.size)
    wanted = d.widened([np.multiply(colorsys.hsv_to_rgb(h / 256, s / 255, v / 255), 255) for h, s, v in hsv])
    levels = 3 << d.depth - 8
    d.check(
        f"for at, colour in {list(zip(d.places(), hsv, strict=True))}: p.set_hsv(*(at + colour))",
        wanted,
        levels,
        levels,
    )


def check_paint(d):
    table = np.array(d.rig.value("[palette[k] for k in range(256)]"))
    for kind, shift in ((bytearray, -3), (bytes, (1 << 70) + 200)):
        field = kind(d.rng.randbytes(d.cells.size))
        d.check(f"p.paint({field}, palette, {shift})", d.widened(table[[k + shift & 255 for k in field]]))


def spread(picture, share, axis):
    padded = np.pad(np.moveaxis(picture, axis, 0), [(1, 1)] + [(0, 0)] * (picture.ndim - 1))
    return np.moveaxis(np.floor(padded[1:-1] * (1 - share) + (padded[2:] + padded[:-2]) * share / 2), 0, axis)


def check_blur(d):
    d.scatter()
    for share in (0, 37 / 128, 1):
        wanted = d.picture()
        for axis in reversed(range(d.cells.ndim)):  # rows first; a matrix of one line is blurred only along it
            if d.cells.shape[axis] > 1 or not d.is_matrix:
                wanted = spread(wanted, share, axis)
        d.check(f"p.blur({share})", wanted)


def check_blend(d):
    count = d.cells.size
    for share, colours in ((0, 3), (1, d.colours), (77 / 256, d.colours), (0.5, 3)):
        pixels = d.random(count, colours)
        other = np.pad(pixels, [(0, 0), (0, d.colours - colours)]).reshape(*d.cells.shape, -1)
        d.check(
            f"other = Canvas({count}, {colours}, {d.depth}); other[:] = {pixels}; p.blend(other, {share})",
            np.floor(d.picture() * (1 - share) + other * share + 0.5),
        )
    assert d.rig.value("list(other)") == pixels
    d.check("p.blend(p, 0.3)", d.picture())
    if d.is_matrix:
        pixels, (height, width) = d.random(count), d.cells.shape
        d.check(
            f"other = Matrix(canvas({count}), {width}, {height}, start='bottom-left', vertical=True)\n"
            f"for at, colour in {list(zip(d.places(), pixels, strict=True))}: other[at] = colour\n"
            "p.blend(other, 0.25)",
            np.floor(d.picture() * 0.75 + np.reshape(pixels, (height, width, -1)) * 0.25 + 0.5),
        )


def check_load(d):
    for layout in ("RGB", "RGBW"):
        data = d.rng.randbytes(d.cells.size * len(layout))
        d.check(f"p.load({data}, layout={layout!r})", d.widened(list(data)))


def check_all(d):
    d.rig.run(f"palette = Palette({random_pixels(d.rng, 6, d.colours)})")
    for check in (check_setters, check_paint, check_blend, check_blur, check_load):
        check(d)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("shape", SHAPES)
def test_calls_match_plain_arithmetic(rig, shape, form):
    check_all(Drawing(rig, SHAPES[shape], form))


@pytest.mark.parametrize("shape", SHORT | THIN)
def test_the_smallest_sizes(rig, shape):
    check_all(Drawing(rig, (SHORT | THIN)[shape], "RGBW"))


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_over_lanes_that_end_mid_row(rig, layout):
    check_all(Drawing(rig, LAYOUTS[layout], "RGB"))


@pytest.mark.parametrize("form", FORMATS)
def test_a_lane_blends_in_its_neighbour(rig, form):
    d = Drawing(rig, Shape("runs = list(bank([20, 20])); p = runs[1]", list(range(20, 40))), form)
    d.check("p.blend(runs[0], 0.5)", np.floor((d.picture() + d.model[:20]) / 2 + 0.5))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("share", [0.001, 0.05])
def test_blending_again_and_again_arrives(rig, form, share):
    d = Drawing(rig, SHAPES["strip"], form)
    goal = d.random(d.cells.size)
    rig.run(f"other = canvas({len(goal)}); other[:] = {goal}; before = list(p); p.blend(other, 0)")
    assert rig.value("list(p) == before")
    rig.run(f"for _ in range({1 << d.depth}): p.blend(other, {share})")
    assert rig.value("list(p)") == goal


def test_hues_have_their_colours(rig):
    rig.run(f"{IMPORTS}p, ten = Canvas(256), Canvas(2, depth=10)\nfor hue in range(256): p.set_hsv(hue, hue, 255, 255)")
    wheel = np.array(rig.value("list(p)"))
    assert np.abs(wheel - [np.multiply(colorsys.hsv_to_rgb(hue / 256, 1, 1), 255) for hue in range(256)]).max() <= 3
    assert np.abs(wheel[[0, 85, 171]] - 255 * np.eye(3)).max() <= 3
    rig.run("for each in p, ten: each.set_hsv(0, 99, 0, 255); each.set_hsv(-1, 0, 255, 255)\np.set_hsv(1, 99, 200, 0)")
    assert rig.value("p[0], p[1], p[255]") == ((255, 255, 255), (0, 0, 0), (255, 0, 0))
    assert rig.value("list(ten)") == [(1023, 1023, 1023), (1023, 0, 0)]


@pytest.mark.parametrize(
    ("colours", "stops"),
    [
        ([(0, 0, 255), 0xFF0000], {0: (0, 0, 255), 255: (255, 0, 0)}),
        ([0x102030], {0: (16, 32, 48)}),
        ([0, 0xFF0000, (0, 200, 0), 9], {0: (0, 0, 0), 85: (255, 0, 0), 170: (0, 200, 0), 255: (0, 0, 9)}),
        ([(0, 0, 0, 255), (9, 8, 7)], {0: (0, 0, 0, 255), 255: (9, 8, 7, 0)}),
        ([(40, 0xFF0000), (41, (0, 9, 0)), (200, 0xFF)], {40: (255, 0, 0), 41: (0, 9, 0), 200: (0, 0, 255)}),
    ],
)
def test_palette_runs_straight_between_its_colours(rig, colours, stops):
    rig.run(f"{IMPORTS}palette = Palette({colours})")
    table = np.array(rig.value("[palette[k] for k in range(256)]"))
    wanted = np.transpose([np.interp(range(256), list(stops), values) for values in zip(*stops.values(), strict=True)])
    assert np.abs(table - wanted).max() <= 1
    assert [tuple(table[position]) for position in stops] == list(stops.values())


def test_named_palettes_differ_and_are_loops_or_run_from_black_to_white(rig):
    rig.run(IMPORTS)
    tables = {name: rig.value(f"list(Palette({name!r}))") for name in rig.value("Palette.NAMES")}
    assert len({tuple(table) for table in tables.values()}) == len(tables) >= 7
    for name, table in tables.items():
        if name in ("lava", "ice"):
            assert max(table[0]) == 0 < 150 < min(table[255]), name
        else:
            assert np.abs(np.subtract(table[0], table[255])).max() <= 8, name


@pytest.mark.quick
def test_what_is_drawn_on_a_canvas_reaches_the_pin(rig):
    rig.run(f"""
        {IMPORTS}
        s, canvas = Strip('UCS1904', 2, 3), Canvas(3)
        print(len(canvas), list(canvas))
        canvas.paint(bytes((0, 255, 0)), Palette([0, 0xC80000]))
        canvas.blur(0.5)
        s.set_rgb(0, 0, 0, 80)
        s.set_hsv(-1, 0, 0, 40)
        s.blend(canvas, 0.5)
        s.show()
    """)
    assert rig.frames() == [[(25, 0, 40), (50, 0, 0), (45, 20, 20)]]


def test_a_board_files_map_is_painted_row_by_row(port, tmp_path):
    (tmp_path / "shape").write_text('{"width": 3, "height": 2, "map": [4, -1, 3, -1, 0, 1]}')
    strip = '[[strip]]\nchip = "UCS1904"\npin = 2\ncount = [4, 2]'
    (tmp_path / "board.toml").write_text(f'format = 1\n{strip}\n[matrix]\nmap = "shape"')
    source = f"""{IMPORTS}import ucsled.board
strips = ucsled.board.strips()
ucsled.board.matrix(strips).paint(bytes(range(1, 7)), Palette([0, 255]))
strips[0].show()
"""
    frames = ucsled_host.run(source=source, board=tmp_path / "board.toml", port=port).frames
    assert frames == [[(0, 0, blue) for blue in (5, 6, 0, 3, 1, 0)]]


NO_WHOLE_NUMBERS = ("1.0", "None", "'1'", "float('nan')", "(1,)")
FAR = (1 << 30, 1 << 32, (1 << 32) + 1, 1 << 64, -(1 << 32), -(1 << 64))


def each_argument(call, good, wrong):
    """The call with each wrong value in the place of each {} in turn."""
    count = call.count("{}")
    return [call.format(*[good] * at, value, *[good] * (count - at - 1)) for at in range(count) for value in wrong]


def assert_refused(rig, codes_by_error):
    """Each raises one of these errors, in words of our own."""
    wrong = {}
    for errors, codes in codes_by_error.items():
        for code, failure in zip(codes, rig.value(f"[failure(code) for code in {codes}]"), strict=True):
            error, _, message = str(failure).partition(": ")
            obscure = any(
                words in message
                for words in ("unsupported type", "can't convert", "object is", "has no len", "overflow")
            )
            if error not in errors.split() or obscure or not message:
                wrong[code] = failure
    assert wrong == {}


@pytest.mark.parametrize(
    ("shape", "form"),
    [("strip", "RGB"), ("lane", "RGBW"), ("canvas", "ten"), ("matrix on bank", "RGBW"), ("mapped", "ten")],
)
def test_bad_input_raises_and_changes_nothing(rig, shape, form):
    d = Drawing(rig, SHAPES[shape], form)
    count, over = d.cells.size, 1 << d.depth
    rig.run(f"field, palette, other = bytes({count}), Palette('candy'), canvas({count})")
    setters = {"set_rgb": (3, over), "set_hsv": (3, 256)} | ({"set_rgbw": (4, over)} if d.colours == 4 else {})
    wrong = {"ValueError": [], "TypeError": [], "IndexError": [], "TypeError ValueError": []}
    for name, (values, too_big) in setters.items():
        call = f"p.{name}({'0, ' * d.cells.ndim}{'{}, ' * values})"
        wrong["ValueError"] += each_argument(call, 9, (-1, too_big, *FAR))
        wrong["TypeError"] += each_argument(call, 9, NO_WHOLE_NUMBERS)
        call = f"p.{name}({'{}, ' * d.cells.ndim}{'9, ' * values})"
        outside = [(WIDTH, 0), (0, HEIGHT), (-1, 0), (0, -1)] if d.is_matrix else [(COUNT,), (-COUNT - 1,)]
        wrong["IndexError"] += each_argument(call, 0, FAR) + [call.format(*place) for place in outside]
        wrong["TypeError"] += each_argument(call, 0, NO_WHOLE_NUMBERS)
    for call in ("p.blur({})", "p.blend(other, {})"):
        wrong["ValueError"] += map(call.format, (-0.01, 1.01, 128, "float('nan')", "float('inf')", *FAR))
        wrong["TypeError"] += map(call.format, (None, "'1'", (1,)))
    wrong["ValueError"] += [
        *(f"p.paint(bytes({size}), palette)" for size in (0, count - 1, count + 1)),
        *(f"p.blend(canvas({size}), 0.5)" for size in (count - 1, count + 1)),
        f"p.blend(Canvas({count}, depth={18 - d.depth}), 0.5)",
        f"p.load(bytes({(count + 1) * d.colours}))",
    ]
    wrong["TypeError"] += [
        *(f"p.paint({field}, palette)" for field in (None, count, [0] * count, repr("a" * count))),
        *(f"p.paint(field, {palette})" for palette in (None, "'lava'", [0, 255], "bytes(1024)")),
        *(f"p.paint(field, palette, {shift})" for shift in NO_WHOLE_NUMBERS),
        *(f"p.blend({other}, 0.5)" for other in (None, 0xFF0000, "field", [(0, 0, 0)] * count, "palette")),
    ]
    if d.colours == 3:
        wrong["TypeError ValueError"].append(f"p.set_rgbw({'0, ' * d.cells.ndim}9, 9, 9, 9)")
    if d.is_matrix:
        wrong["ValueError"] += [f"p.blend(Matrix(other, {HEIGHT}, {WIDTH}), 0.5)", "p.load(bytes(12))"]
    assert_refused(rig, wrong)
    assert d.read().tolist() == d.model.tolist()


def test_bad_canvases_and_palettes_are_refused(rig):
    rig.run(f"{IMPORTS}palette = Palette('lava')")
    colours = ([], [-1], [1 << 24], [1 << 64], [(0, 0, 256)], [(0, -1, 0)], [(0,) * 5], "'mud'")
    positions = ([(256, 0)], [(-1, 0)], [(1 << 64, 0)], [(9, 0), (8, 0)])
    assert_refused(
        rig,
        {
            "ValueError": [
                *map("Canvas({})".format, (0, -1, 1 << 32, 1 << 64, "1, 2", "1, 5", "1, 3, 9", "1, 3, 16", "1, 4, 10")),
                *map("Palette({})".format, colours + positions),
                "Matrix(Canvas(3), 2, 2)",
            ],
            "TypeError": [
                *map("Canvas({})".format, NO_WHOLE_NUMBERS),
                *map("Palette({})".format, (None, 5, [None], [0.5], [(0, 0, 0.5)], [(0.5, 0)])),
                *map("palette[{}]".format, NO_WHOLE_NUMBERS),
            ],
            "TypeError ValueError": [
                *each_argument("Canvas(1, bpp={})", 3, ("3.0", None)),
                *each_argument("Canvas(1, depth={})", 8, ("8.0", None)),
                *map("Palette({})".format, (["red"], [(0, 0), 0xFF], [0xFF, (9, 0)], [()])),
            ],
            "IndexError ValueError": [f"palette[{k}]" for k in (256, *FAR)],
        },
    )


@pytest.mark.parametrize("shape", ["strip", "lane", "matrix", "mapped"])
def test_closed_pixels_are_refused(rig, shape):
    d = Drawing(rig, SHAPES[shape], "RGBW")
    count, place = d.cells.size, "0, " * d.cells.ndim
    calls = [
        f"p.set_rgb({place}9, 9, 9)",
        f"p.set_rgbw({place}9, 9, 9, 9)",
        f"p.set_hsv({place}9, 9, 9)",
        f"p.paint(bytes({count}), Palette('ice'))",
        "p.blur(0.5)",
        "p.blend(other, 0.5)",
        f"p.load(bytes({4 * count}))",
    ]
    rig.run(f"other = canvas({count})\n" + "\n".join(calls) + "\nother.fill(9)\nstrip(2, 1)")
    into = f"Matrix(other, {WIDTH}, {HEIGHT})" if d.is_matrix else "other"
    assert_refused(rig, {"RuntimeError": [*calls, f"{into}.blend(p, 0.5)"]})
    assert rig.value("list(other)") == [(0, 0, 9, 0)] * count


def test_a_wrong_colour_is_refused_in_a_gap_too(rig):
    d = Drawing(rig, SHAPES["mapped"], "RGBW")
    y, x = np.argwhere(~d.used)[0]
    calls = ("set_rgb({}, -1, 0, 0)", "set_rgbw({}, 0, 0, 0, 256)", "set_hsv({}, 256, 0, 0)")
    assert_refused(rig, {"ValueError": ["p." + call.format(f"{x}, {y}") for call in calls]})


def test_a_matrix_with_one_closed_strip_leaves_the_other_as_it_was(rig):
    d = Drawing(rig, SHAPES["matrix on list"], "RGB")
    rig.run("runs.pop().deinit()")
    calls = ["p.paint(bytes(20), Palette('ice'))", "p.blur(0.5)", "p.blend(canvas(20), 0.5)", "p.load(bytes(60))"]
    assert_refused(rig, {"RuntimeError": calls})
    assert d.read().tolist() == d.model[:8].tolist()


@only_emu
@pytest.mark.parametrize(
    ("shape", "form"),
    [("strip", "ten"), ("lane", "RGBW"), ("canvas", "RGB"), ("matrix on bank", "RGBW"), ("mapped", "ten")],
)
def test_no_call_takes_heap_after_its_first_use(rig, shape, form):
    d = Drawing(rig, SHAPES[shape], form)
    count, place = d.cells.size, "0, " * d.cells.ndim
    calls = [
        f"p.set_rgb({place}9, 9, 9)",
        f"p.set_hsv({place}200, 9, 255)",
        "p.paint(field, palette)",
        "p.paint(field, palette, shift=-300)",
        "p.blur(0.3)",
        "p.blend(other, 0.3)",
        "p.blend(p, 1)",
        *[f"p.set_rgbw({place}9, 9, 9, 255)"] * (d.colours == 4),
    ]
    rig.run(f"""
        field, palette, other = bytearray({count}), Palette('ocean'), canvas({count})
        def taken(work):
            work()
            gc.collect()
            before = gc.mem_alloc()
            work()
            return gc.mem_alloc() - before
    """)
    assert rig.value("taken(lambda: [p])") > 0
    assert {call: rig.value(f"taken(lambda: {call})") for call in calls} == dict.fromkeys(calls, 0)


def test_a_program_that_only_fills_and_shows_loads_no_drawing(rig):
    def drawing_modules():
        names = rig.value("list(sys.modules)")
        return [name for name in names if any(word in name for word in ("ucsled.draw", "paint", "palette", "noise"))]

    rig.soft_reset()
    rig.run("""
        import sys
        outputs = [Strip('UCS1904', 2, 4), Strip('UCS1904', 3, 4), Bank('UCS1904', 4, 2, 4)]
        for each in outputs:
            each.fill(1)
            each.show()
    """)
    assert drawing_modules() == []
    rig.run(IMPORTS)
    assert len(drawing_modules()) >= 4
