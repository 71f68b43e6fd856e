import io
import random
import struct

import numpy as np
import pytest
from PIL import Image

from ucsled_host.boards.board_file import one_strip
from ucsled_host.errors import UcsledError
from ucsled_host.media.show import Show

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
NOISE = Image.frombytes("RGB", (16, 16), random.Random(1).randbytes(768))


def saved(form, image, **options):
    file = io.BytesIO()
    image.save(file, form, **options)
    return file.getvalue()


def animated(form, colours, **options):
    first, *rest = (Image.new("RGB", (2, 2), colour) for colour in colours)
    return saved(form, first, save_all=True, append_images=rest, **options)


@pytest.fixture
def read(tmp_path):
    def frames(data, count=1):
        (tmp_path / "picture").write_bytes(data)
        show = Show(tmp_path / "picture")
        found = [(pixels.tolist(), seconds) for pixels, seconds in show.fitted(one_strip("UCS1904", count))]
        assert len(found) == show.frames
        return found

    return frames


@pytest.mark.parametrize(
    ("form", "mode"), [("JPEG", "RGB"), ("JPEG", "CMYK"), ("BMP", "RGB"), ("BMP", "P"), ("WEBP", "RGB")]
)
def test_still_picture(read, form, mode):
    [(pixels, _)] = read(saved(form, Image.new("RGB", (9, 9), (204, 102, 0)).convert(mode)))
    assert pixels[0] == pytest.approx([204, 102, 0], abs=3)


def test_animated_webp_keeps_its_pace(read):
    data = animated("WEBP", [RED, GREEN, BLUE], duration=[40, 250, 0], lossless=True)
    assert read(data) == [([list(RED)], 0.04), ([list(GREEN)], 0.25), ([list(BLUE)], 0.1)]


def test_photo_is_turned_upright_and_its_previews_are_left_out(read):
    photo, exif = Image.new("RGB", (32, 32), RED), Image.Exif()
    photo.paste(BLUE, (0, 16, 32, 32))
    exif[0x0112] = 6  # to be turned clockwise
    [(pixels, _)] = read(saved("MPO", photo, exif=exif, save_all=True, append_images=[NOISE]), 2)
    assert np.array(pixels) == pytest.approx(np.array([BLUE, RED]), abs=12)


@pytest.mark.parametrize("form", ["GIF", "PNG", "WEBP", "JPEG", "BMP"])
@pytest.mark.parametrize("tail", [b"a note", b"\0;\x2c" * 3000], ids=["short", "long"])
def test_bytes_behind_the_end_do_no_harm(read, form, tail):
    data = saved(form, NOISE)
    assert read(data + tail) == read(data)


def test_gif_that_is_cut_where_it_seems_to_end_is_refused(read):
    whole = animated("GIF", [RED, GREEN], duration=50)
    with pytest.raises(UcsledError, match="damaged"):
        read(whole[:-1] + b"!\xfe\x09\0;")


@pytest.mark.parametrize(("form", "lost", "tail"), [("GIF", 1, b""), ("GIF", 1, b"\0\n"), ("PNG", 12, b"")])
def test_file_without_its_end_mark_plays_with_a_note(read, caplog, form, lost, tail):
    whole = animated(form, [RED, GREEN], duration=50)
    assert read(whole[:-lost] + tail) == read(whole)
    assert caplog.text.count("no end mark after frame 2") == 1


def test_animated_png_that_lacks_a_frame_is_refused(read):
    whole = animated("PNG", [RED, GREEN, BLUE], duration=50)
    with pytest.raises(UcsledError, match="damaged"):
        read(whole[: whole.rindex(b"fcTL") - 4])


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "LA"])
def test_large_picture_is_scaled_as_if_in_one_piece(read, mode):
    image = NOISE.resize((1500, 1500)).convert("RGBA")
    image.putalpha(image.getchannel("G"))
    image = image.convert(mode)
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA")).convert("RGB")
    [(pixels, _)] = read(saved("PNG", image, compress_level=0), 7)
    assert pixels == np.asarray(flat.resize((7, 1), Image.Resampling.BOX))[0].tolist()


def test_stand_in_of_an_animated_png_is_no_frame(read):
    data = animated("PNG", [RED, BLUE, GREEN], default_image=True, duration=[30, 60])
    assert read(data) == [([list(BLUE)], 0.03), ([list(GREEN)], 0.06)]


@pytest.mark.parametrize("form", ["WEBP", "JPEG", "BMP"])
def test_seeded_damage_is_refused_or_plays(read, form):
    whole, rng = saved(form, NOISE), random.Random(3)
    for _ in range(100):
        with pytest.raises(UcsledError):
            read(whole[: rng.randrange(len(whole) - 8)])
        at = rng.randrange(rng.choice((40, len(whole))))
        try:
            assert len(read(whole[:at] + bytes([rng.randrange(256)]) + whole[at + 1 :])) == 1
        except UcsledError as error:
            assert "picture" in str(error)


def dot_gif(disposals):
    """Frame n is a red pixel at n and transparent elsewhere. With None it has no control block, and is only the dot."""
    count = len(disposals)
    data = b"GIF89a" + struct.pack("<HHBBB", count, 1, 0x81, 0, 0) + bytes([*BLUE, *RED, *GREEN, *GREEN])
    for at, disposal in enumerate(disposals):
        left, row = (at, [1]) if disposal is None else (0, [int(x == at) for x in range(count)])
        if disposal is not None:
            data += b"!\xf9\4" + bytes([disposal << 2 | 1, 5, 0, 0, 0])
        codes = [*(code for pixel in row for code in (4, pixel)), 5]  # a clear before each keeps them at 3 bits
        packed = sum(code << 3 * n for n, code in enumerate(codes)).to_bytes(len(codes) * 3 // 8 + 1, "little")
        data += b"," + struct.pack("<4HB", left, 0, len(row), 1, 0) + bytes([2, len(packed)]) + packed + b"\0"
    return data + b";"


@pytest.mark.parametrize(
    ("disposals", "shown"),
    [
        ([2, 0, 0], ["#..", ".#.", ".##"]),
        ([2, None, 0], ["#..", ".#.", ".##"]),
        ([1, 3, 0, 0], ["#...", "##..", "#.#.", "#.##"]),
        ([2, 2, 0], ["#..", ".#.", "..#"]),
    ],
)
def test_a_gif_frame_that_names_no_disposal_stays(read, disposals, shown):
    frames = read(dot_gif(disposals), len(disposals))
    assert [pixels for pixels, _ in frames] == [[[255 * (x == "#"), 0, 0] for x in row] for row in shown]
