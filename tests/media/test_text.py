import numpy as np
import pytest
from PIL import Image, ImageFont, features

from ucsled_host.errors import UcsledError
from ucsled_host.media import fonts

SIM = ["--port", "sim", "--json"]
RED, BLUE = [255, 0, 0], [0, 0, 255]
LETTERS = {"L": (0x80, 0x80, 0xE0), "\u0416": (0xA0, 0x40, 0xA0), "\u05d0": (0xC0, 0x40, 0x60)}


@pytest.fixture
def board(tmp_path):
    (tmp_path / "board.toml").write_text(
        'format = 1\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 20\n[matrix]\nwidth = 4\nheight = 5'
    )
    return ["--board", tmp_path / "board.toml"]


@pytest.fixture
def font(tmp_path, monkeypatch):
    """The only one that is installed. It has three letters of 3 x 3 pixels."""
    glyphs = "".join(
        f"STARTCHAR {ord(letter)}\nENCODING {ord(letter)}\nSWIDTH 1000 0\nDWIDTH 4 0\nBBX 3 3 0 0\nBITMAP\n"
        + "".join(f"{row:02X}\n" for row in rows)
        + "ENDCHAR\n"
        for letter, rows in LETTERS.items()
    )
    (tmp_path / "Tiny-Regular.bdf").write_text(
        "STARTFONT 2.1\nFONT tiny\nSIZE 4 72 72\nFONTBOUNDINGBOX 3 3 0 0\nSTARTPROPERTIES 5\nPIXEL_SIZE 4\n"
        'FONT_ASCENT 3\nFONT_DESCENT 1\nCHARSET_REGISTRY "ISO10646"\nCHARSET_ENCODING "1"\nENDPROPERTIES\n'
        f"CHARS 3\n{glyphs}ENDFONT\n"
    )
    monkeypatch.setattr(fonts, "_FOLDERS", [str(tmp_path)])
    return tmp_path / "Tiny-Regular.bdf"


def drawings(result):
    """Each frame's rows from the top, between bars."""
    frames = np.array(result["frames"]).any(axis=2).reshape(-1, 5, 4)
    frames[:, 1::2] = frames[:, 1::2, ::-1]
    return ["|".join("".join(".#"[lit] for lit in row) for row in frame[1:4].tolist()) for frame in frames]


def test_text_comes_in_from_the_right_and_leaves(ucsled, board, font):
    result = ucsled("text", "L", "--font", font, "--colour", "ff8000", *board, *SIM)
    assert drawings(result) == [
        *("...#|...#|...#", "..#.|..#.|..##", ".#..|.#..|.###", "#...|#...|###."),
        *("....|....|##..", "....|....|#...", "....|....|...."),
    ]
    assert {tuple(pixel) for frame in result["frames"] for pixel in frame} == {(0, 0, 0), (255, 128, 0)}
    assert ucsled("deploy", "--text", "L", "--font", "tiny", "--colour", "ff8000", *board, *SIM) == result


def test_a_font_that_has_the_letters_is_found(ucsled, board, font):
    assert "#.#.|.#..|#.#." in drawings(ucsled("text", "\u0416", *board, *SIM))


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow lacks FriBiDi here")
def test_right_to_left_text_comes_in_from_the_left(ucsled, board, font):
    assert drawings(ucsled("text", "\u05d0", *board, *SIM))[:2] == ["....|....|#...", "#...|#...|##.."]


def test_speed_sets_the_pace_and_a_fast_text_takes_larger_steps(ucsled, board, font, tmp_path):
    ucsled("text", "L", "--font", font, "--speed", 5, *board, *SIM, "--gif", tmp_path / "seen.gif")
    with Image.open(tmp_path / "seen.gif") as seen:
        assert [seen.seek(n) or seen.info["duration"] for n in range(1, 4)] == pytest.approx([200] * 3, abs=10)
    assert len(ucsled("text", "L", "--font", font, "--speed", 60, *board, *SIM)["frames"]) == 4


@pytest.mark.parametrize("rows", [5, 8, 16, 40])
@pytest.mark.parametrize("text", ["OPEN", "Open, gy", "A\nB"])
def test_text_is_as_large_as_fits_and_whole(text, rows):
    image = fonts.draw_text(text, None, rows, (255, 255, 255))
    assert 0.7 * rows <= image.height <= rows


def test_crisp_letters_are_not_cut_off():
    """Pillow's box is that of the smooth text, which is narrower."""
    one, many = (np.asarray(fonts.draw_text("y" * count, None, 5, (255, 255, 255))) for count in (1, 30))
    assert many.sum() == 30 * one.sum()


def test_named_font_is_read_from_its_file(tmp_path):
    (tmp_path / "own.ttf").write_bytes(ImageFont.load_default(9).font_bytes)
    assert fonts.draw_text("OPEN", str(tmp_path / "own.ttf"), 8, (9, 9, 9)).height == 8
    with pytest.raises(UcsledError, match=r"own\.ttf has no U\+55B6 CJK"):
        fonts.draw_text("A\u55b6", str(tmp_path / "own.ttf"), 8, (9, 9, 9))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["\u55b6"], "no installed font has all of the text, such as U+55B6"),
        (["A", "--font", "absent"], "absent is no file"),
        (["A", "--font", __file__], "no font that Pillow can read"),
        ([" "], "give a text of 1 to"),
        (["A", "--size", 6], "the matrix has 5"),
        (["A", "--colour", "black"], "not black"),
    ],
)
def test_mistake_is_named_before_the_port_is_opened(ucsled, board, font, options, message):
    assert message in ucsled("text", *options, *board, "--port", "absent", status=2)


def test_a_text_that_is_shrunk_gets_a_note_with_the_rows(ucsled, board, font):
    def printed(*options):
        return ucsled("text", *options, *board, "--port", "sim")

    assert "needs 3 rows in Tiny-Regular.bdf, and is shrunk to 2," in printed("L", "--font", font, "--size", 2)
    assert "rows in the built-in font, and is shrunk to 5," in printed("A\nB\nC")
    assert "shrunk" not in printed("L", "--font", font, "--size", 3)


@pytest.mark.parametrize(
    ("colours", "shown"),
    [(["ff0000", "0000ff"], [RED, BLUE]), (["0000ff"], [BLUE, BLUE]), (["00ff00", "0000ff", "ff0000"], [RED, RED])],
)
def test_with_a_colour_for_each_text_each_has_its_own(ucsled, board, font, caplog, colours, shown):
    options = [f"--colour={colour}" for colour in colours]
    frames = ucsled("deploy", "--text", "L", "--text", "L", *options, "--font", font, *board, *SIM)["frames"]
    assert [half.max(axis=(0, 1)).tolist() for half in np.split(np.array(frames), 2)] == shown
    assert ("--colour is given 3 times" in caplog.text) == ("--colour" in caplog.text) == (len(colours) == 3)
