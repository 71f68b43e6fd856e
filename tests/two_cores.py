"""For MicroPython's Unix port: draws on two strips, and prints a checksum of each frame that each one sends.

Arguments: the folder that holds `ucsled`, a file that defines `STEPS`, `threads` or `in-turn`, `first` or `later`,
the number of rounds, and the names of the steps. The hardware is a stand-in that takes a frame in no time.
"""

import _thread
import binascii
import json
import sys
import time

channels = []


def nothing(*_, **__):
    return 0


class Pin:
    OUT = 1

    def __init__(self, pin, *_, **__):
        self.number = getattr(pin, "number", pin)

    def __str__(self):
        return f"Pin(GPIO{self.number}, mode=OUT)"


class Registers:
    __getitem__ = __setitem__ = nothing


class DMA:
    active = close = pack_ctrl = nothing

    def __init__(self):
        self.channel, self.checksums = len(channels), []
        channels.append(self)

    def config(self, read=None, trigger=False, **_):
        if trigger:
            self.checksums.append(binascii.crc32(read))


class StateMachine:
    init = put = exec = tx_fifo = nothing

    def __init__(self, _):
        self.running = False

    def active(self, running=None):
        if running is not None:
            self.running = running
        return self.running


class PIO:
    SHIFT_LEFT, SHIFT_RIGHT, OUT_LOW = 0, 1, 2
    add_program = remove_program = nothing

    def __init__(self, _):
        pass


class PIOASMEmit:
    start_pass = wrap_target = word = nothing

    def __init__(self, **_):
        self.prog = []


def install(name, **names):
    sys.modules[name] = type(name, (), names)


def draw(strip, steps, rounds):
    for turn in range(rounds):
        for step in steps:
            step(strip, turn)
            strip.show()


def draw_at_once(strips, steps, rounds):
    ready, ended = [False, False], [False, False]

    def core(number):
        ready[number] = True
        while not all(ready):
            pass
        try:
            draw(strips[number], steps, rounds)
        except Exception as error:
            sys.print_exception(error, sys.stderr)
        ended[number] = True

    _thread.start_new_thread(core, (1,))
    core(0)
    while not all(ended):
        time.sleep_ms(1)


def main(firmware, steps_file, how, calls, rounds, *names):
    install("machine", Pin=Pin, Timer=None, mem32=Registers(), freq=lambda: 125_000_000)
    install("rp2", DMA=DMA, StateMachine=StateMachine, PIO=PIO, PIOASMEmit=PIOASMEmit)
    sys.path.insert(0, firmware)
    from ucsled import Strip

    scope = {}
    with open(steps_file) as file:
        exec(file.read(), scope)
    steps = [scope["STEPS"][name] for name in names]
    strips = [Strip("UCS1904", 2, 5), Strip("UCS3903", 3, 23, depth=10)]
    if calls == "later":
        for strip in strips:
            draw(strip, steps, 1)
    if how == "threads":
        draw_at_once(strips, steps, int(rounds))
    else:
        for strip in strips:
            draw(strip, steps, int(rounds))
    print(json.dumps([channel.checksums for channel in channels if channel.checksums]))


if __name__ == "__main__":
    main(*sys.argv[1:])
