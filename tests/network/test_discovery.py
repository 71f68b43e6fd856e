"""The answer to an ArtPoll, as xLights, OLA and the specification read it."""

import struct

import pytest

from desks import ola_sends, xlights_finds
from senders import ART_POLL
from ucsled_host.network.artnet import ARTNET, poll_replies

HOME = "127.0.0.1"
BIND_INDEX = 211


def answer(universes, poll=ART_POLL):
    return list(poll_replies(HOME, universes, ARTNET.parse(poll)))


def targeted(first, last):
    return ART_POLL[:12] + b"\x20\0" + struct.pack(">HH", last, first)


@pytest.mark.parametrize(("first", "count"), [(0, 1), (1, 24), (14, 5), (250, 24), (0x7FF0, 16), (100, 255)])
def test_both_find_every_universe_also_across_sub_nets_and_nets(first, count):
    universes = range(first, first + count)
    replies = answer(universes)
    twice = [reply for reply in replies for _ in range(2)]
    assert xlights_finds(replies) == xlights_finds(twice) == {(HOME, "ucsled"): list(universes)}
    assert ola_sends(replies) == list(universes)
    assert [reply[BIND_INDEX] for reply in replies] == list(range(1, count + 1))


def test_each_field_lies_where_the_specification_has_it():
    _, reply = answer(range(0x1233, 0x1235))
    ip = bytes((127, 0, 0, 1))
    fields = {
        0: b"Art-Net\0\x00\x21" + ip + b"\x36\x19",  # ID, opcode, address and port
        18: b"\x12\x03\x00\xff\x00\xd0",  # net, sub-net, OEM, UBEA and status 1
        26: b"ucsled",
        44: b"ucsled bridge",
        108: b"#0001 [0000] Ready",
        172: b"\x00\x01\x80",  # one port, an output
        182: b"\x80",  # which is sending
        190: b"\x34",
        207: ip + b"\x02\x08",  # the root, bind index and status 2
    }
    wanted = bytearray(239)
    for at, field in fields.items():
        wanted[at : at + len(field)] = field
    assert reply == wanted


def test_more_universes_than_bind_indices_go_in_fours_that_share_a_sub_net():
    replies = answer(range(1, 301))
    assert ola_sends(replies) == list(range(1, 301))
    assert all(output >> 4 == reply[19] for reply in replies for output in reply[190:][: reply[173]])
    assert [reply[BIND_INDEX] for reply in replies] == list(range(1, 77))
    assert xlights_finds(replies) == {(HOME, "ucsled"): [1]}
    assert len(answer(range(5000))) == 255


def test_a_targeted_poll_gets_the_same_replies_for_its_universes():
    assert answer(range(1, 25), targeted(15, 17)) == answer(range(1, 25))[14:17]
    assert not answer(range(1, 25), targeted(25, 99))


def test_universes_that_only_sacn_has_are_left_out():
    assert ola_sends(answer(range(32766, 32770), targeted(0, 65535))) == [32766, 32767]
