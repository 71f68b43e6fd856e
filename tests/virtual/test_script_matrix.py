"""A script's Matrix shapes the preview, the GIF and the report."""

import numpy as np
import pytest
from PIL import Image

from rig import only_sim

CELL = 12
STRIP = 's = Strip("UCS1904", 2, {})\n'.format
DIAGONAL = "for k in range(m.height): m.set_rgb(k, k, 255, 0, 0)\nm.set_rgb(m.width - 1, 0, 255, 0, 0)\n"


@pytest.fixture
def run(ucsled, tmp_path, port):
    """Returns what is printed, and which pixels of the GIF's last picture are red."""

    def drawn(code, *options):
        script, gif = tmp_path / "script.py", tmp_path / "out.gif"
        script.write_text("from ucsled import *\n" + code)
        said = ucsled("run", script, "--port", port, "--gif", gif, *options)
        with Image.open(gif) as picture:
            picture.seek(picture.n_frames - 1)
            return said, np.array(picture.convert("RGB"))[CELL // 2 :: CELL, CELL // 2 :: CELL, 0] > 200

    return drawn


def diagonal(width, height):
    rows = np.eye(height, width, dtype=bool)
    rows[0, -1] = True
    return rows.tolist()


def test_a_diagonal_is_drawn_as_one(run, tmp_path):
    said, red = run(STRIP(256) + "m = Matrix(s, 16, 16)\n" + DIAGONAL + "s.show()", "--report", tmp_path / "out.html")
    assert red.tolist() == diagonal(16, 16)
    assert "16 x 16 matrix, frame 1" in said
    assert "16 x 16 matrix" in (tmp_path / "out.html").read_text()


def test_panels_over_a_bank_and_strips_in_another_order_than_they_were_made(run):
    code = STRIP(20) + (
        'b = Bank("UCS2904B", 4, 2, [10, 18])\n'
        'm = Matrix([b, s], 8, 6, panels=[2, 2], panel_turn=1, start="Bottom-Right", vertical=True, serpentine=None)\n'
    )
    assert run(code + DIAGONAL + "s.show(); b.show()")[1].tolist() == diagonal(8, 6)


@only_sim
@pytest.mark.parametrize(
    ("made", "width", "height"),
    [
        ('s = Strip("UCS1904", 2, segments=[dict(count=12, skip=3, reverse=True)])', 4, 3),
        ("s = FadeStrip(12, data=10, clock=11, latch=12, speed=13)", 4, 3),
        (STRIP(2560), 64, 40),
    ],
)
def test_any_kind_of_strip(run, made, width, height):
    _, red = run(f"{made}\nm = Matrix(s, {width}, {height})\n{DIAGONAL}s.show()")
    assert red.tolist() == diagonal(width, height)


@only_sim
def test_the_users_matrix_wins_and_a_plain_chain_does_not(run):
    code = STRIP(16) + "m = Matrix(s, 4, 4)\n" + DIAGONAL + "s.show()"
    assert run(code, "--chip", "UCS1904", "--matrix", "8x2")[1].shape == (2, 8)
    assert run(code, "--chip", "UCS1904", "--count", "16")[1].tolist() == diagonal(4, 4)
    said, _ = run(code, "--chip", "UCS1904", "--count", "10")
    assert "4 x 4 matrix" in said


@only_sim
def test_no_pixels_go_out_of_sight(run):
    said, _ = run(
        "from ucsled.draw import Canvas\n"
        'b = Bank("UCS1904", 4, 3, 12)\n'
        "Matrix(b[0], 2, 2); Matrix(b[0], 4, 3); Matrix(b[0], 6, 1); Matrix(b[1], 3, 3); Matrix(Canvas(64), 8, 8)\n"
        "b.show()"
    )
    captions = [line.split(",")[0] for line in said.splitlines() if ", frame 1" in line]
    assert captions == ["4 x 3 matrix", "3 x 3 matrix", "UCS1904 800k on pin 5", "UCS1904 800k on pin 6"]
