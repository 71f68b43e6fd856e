"""No frame draws more than `max_ma`, and a bank dithers evenly, however its frames are cut into batches."""

import random

import numpy as np
import pytest

from rig import random_pixels

# The colours, and the bits of an output.
CHIPS = {"UCS1904": (3, 8), "UCS2904B": (4, 8), "UCS3903": (3, 10), "UCS8903": (3, 16), "UCS8904B": (4, 16)}
BATCH_WORDS = 1024  # a bank encodes so many at a time; a 16-bit pixel takes two


def frames_of(rig, lanes):
    """By frame, pixel and colour, with the lanes end to end."""
    return np.concatenate([rig.frames(2 + lane) for lane in range(lanes)], axis=1)


def drawn_ma(frames, chip, channel_ma=17):
    return (frames * channel_ma).sum(axis=(1, 2)) / (2 ** CHIPS[chip][1] - 1)


def random_counts(rng, kind, bits):
    if kind == "strip":
        return [rng.randint(1, 40)]
    if kind == "bank":
        lanes, rows = rng.choice([2, 3, 8, 9]), rng.randint(10, 30)
    else:
        lanes = rng.choice([7, 16])
        rows = int(BATCH_WORDS / (2 if bits == 16 else 1) / lanes * rng.uniform(1.1, 1.6))
    return rng.choice([[rows] * lanes, rng.sample([rows] + [rng.randint(1, rows) for _ in range(lanes - 1)], lanes)])


def random_scene(rng, colours, depth, count, dim):
    """Pixels to repeat along each lane, and settings whose limit is near what they draw, or below it."""
    pattern = random_pixels(rng, rng.choice([1, 13]), colours, 2 if dim else depth)
    pattern[0] = (max(1, pattern[0][0]), *pattern[0][1:])
    settings = {
        "gamma": 1 if dim else rng.choice([1, 0.6, 2.2]),
        "brightness": round(rng.uniform(0.2, 0.9), 2) if dim else rng.choice([1, round(rng.uniform(0.2, 1), 2)]),
        "balance": tuple(rng.choice([1, round(rng.uniform(0.3, 1), 2)]) for _ in range(colours)),
        "extract_white": colours == 4 and rng.random() < 0.5,
        "dither": rng.random() < (0.9 if dim else 0.5),
        "channel_ma": rng.choice([17, 18, 12.5, (12, 9.5, 14, 35)[:colours], (30, 17, 2, 20)[:colours]]),
    }
    light = (np.array(pattern) / (2**depth - 1)) ** settings["gamma"] * settings["balance"] * settings["brightness"]
    unlimited_ma = (light * settings["channel_ma"]).sum(axis=1).mean() * count
    # Rounding matters most where a dim picture is just at its limit.
    share = rng.choice([1, 1, rng.uniform(0.9, 1.1) if dim else rng.uniform(0.05, 1), rng.uniform(0.05, 1)])
    return pattern, settings | {"max_ma": max(1, round(64 * unlimited_ma * share)) / 64}  # exact in 32 bits


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("kind", ["strip", "bank", "bank-of-batches"])
def test_no_frame_exceeds_the_limit(rig, port, chip, kind):
    rng, (colours, bits) = random.Random(f"{chip} {kind}"), CHIPS[chip]
    large = kind == "bank-of-batches"
    devices, scenes = (1, 2) if large or port == "emu" else (1 if bits == 16 else 2, 4)
    shows, fullest = 3 if large or kind == "strip" or bits == 16 else 8, 0
    for _ in range(devices):
        counts, depth = random_counts(rng, kind, bits), rng.choice([8, 10]) if bits == 10 else 8
        make = f"Strip({chip!r}, 2, {counts[0]}" if kind == "strip" else f"Bank({chip!r}, 2, {len(counts)}, {counts}"
        rig.forget()
        rig.run(f"s = {make}, depth={depth})\nlanes = {'[s]' if kind == 'strip' else 'list(s)'}")
        for scene in range(scenes):
            pattern, settings = random_scene(rng, colours, depth, sum(counts), dim=scene % 2)
            rig.run(f"""
                for name, value in {settings}.items(): setattr(s, name, value)
                for lane in lanes: lane[:] = ({pattern} * (len(lane) // {len(pattern)} + 1))[: len(lane)]
                for _ in range({shows}): s.show()  # the first finds the wire at rest, and the others find it busy
                s.wait()
            """)
            frames = frames_of(rig, len(counts))[shows * scene :]
            assert frames.shape == (shows, sum(counts), colours)
            most_ma = drawn_ma(frames, chip, settings["channel_ma"]).max()
            assert most_ma <= settings["max_ma"], (make, depth, settings, pattern)
            fullest = max(fullest, most_ma / settings["max_ma"])
        rig.run("s.deinit()")
    assert fullest > 0.5  # dark frames would keep any limit


@pytest.mark.quick
def test_a_dim_dithering_bank_keeps_its_limit(rig):
    rig.run("""
        bank = Bank('UCS1904', 2, 2, 40, brightness=0.3, dither=True, max_ma=5)
        bank.fill((1, 1, 1))
        for _ in range(16): bank.show()
        bank.wait()
    """)
    each_ma = drawn_ma(frames_of(rig, 2), "UCS1904")
    assert len(each_ma) == 16
    assert 4 < each_ma.max() <= 5


@pytest.mark.parametrize(
    ("chip", "counts", "max_ma"),
    [("UCS1904", [40, 40], None), ("UCS2904B", [9, 31, 20], 9000), ("UCS3903", [70] + [3] * 15, None)],
)
def test_a_dithering_bank_averages_to_the_exact_level_at_every_pixel(rig, chip, counts, max_ma):
    colours, bits = CHIPS[chip]
    colour = (1, 12, 105, 48)[:colours]
    rig.run(f"""
        bank = Bank({chip!r}, 2, {len(counts)}, {counts}, brightness=0.3, dither=True, max_ma={max_ma})
        bank.fill({colour})
        for _ in range(16): bank.show()
        bank.wait()
    """)
    frames, wanted = frames_of(rig, len(counts)), np.array(colour) / 255 * 0.3 * (2**bits - 1)
    assert frames.shape == (16, sum(counts), colours)
    assert np.abs(frames.mean(axis=0) - wanted).max() < 0.05  # half of a sixteenth, and the gain's rounding
    assert np.abs(frames - wanted).max() < 1
