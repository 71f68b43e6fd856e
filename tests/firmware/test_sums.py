"""AWA's sums in viper, against the sender's. test_kernels.py holds the Thumb form to the viper one."""

import itertools
import random

from bare_core import Writable, call
from mpy import compile_functions
from protocols import awa
from ucsled_host.sources import FIRMWARE


def test_sums_taken_in_pieces_are_the_senders():
    add_to_sums = compile_functions((FIRMWARE / "_kernels/sums.py").read_text("utf-8"))["add_to_sums"]
    rng = random.Random(0)
    cases = [(b"\xff" * 600, [1, 2, 300, 600]), (bytes(300), [3, 300])]
    cases += [(rng.randbytes(200), sorted(rng.sample(range(200), rng.randrange(2, 6)))) for _ in range(8)]
    for data, cuts in cases:
        sums, summed = bytes(4), data[cuts[0] : cuts[-1]]
        for at, stop in itertools.pairwise(cuts):
            [sums] = call(add_to_sums, (data, at, stop - at, Writable(sums))).buffers
        first, second, third, position = sums
        assert bytes((first, second, 0xAA if third == 0x41 else third)) == awa([summed])[-3:]
        assert position == len(summed) % 256
