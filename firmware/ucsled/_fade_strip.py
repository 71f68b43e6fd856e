"""A chain of UCS3906 or HL1606 chips, which fade by themselves."""

from machine import Pin
from micropython import const

from ._common.chips import FADE_CHIPS, FADE_STEPS, MAX_SPEED_HZ, PERIOD_PER_CHIP_NS, PHASE_NS, colour_order
from ._device import Device, Resources, announce
from ._pixels.buffer import PixelBuffer, whole_number
from ._pixels.sequence import Pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._fade.shades import Shades

OFF, ON, FADE_UP, FADE_DOWN = 0, 1, 2, 3

_TAKE, _FAST = 0x80, 0x40
_KEEP = 1  # any command without _TAKE
_COMMAND = 3  # the byte of a pixel word that holds one


class FadeStrip(Pixels, Device):
    """A pixel word's top byte holds what `set()` or `keep()` asked for. Where it is 0, the colour counts."""

    _shades: "Shades | None" = None

    def __init__(
        self,
        count: int,
        *,
        data: "int | Pin",
        clock: "int | Pin",
        latch: "int | Pin",
        speed: "int | Pin",
        order: "str | None" = None,
        clock_hz: "int | None" = None,
        shades: bool = False,
    ) -> None:
        from ._fade.shifter import Shifter
        from ._fade.speed import SpeedLine
        from ._kernels.four_line import encode

        if shades not in (False, True):
            raise ValueError(f"shades must be True or False, not {shades}")
        if shades:
            from ._fade.shades import Shades
        self._encode = encode
        order = colour_order(order, "RGB")
        self._shifts = bytes(2 * order.index(colour) for colour in "RGB")
        resources = self._resources = Resources(self, (data, clock, latch, speed))
        pins = resources.pins
        if len(set(pins)) < 4:
            raise ValueError(f"data, clock, latch and speed need four different pins, not {pins}")
        chips = (whole_number("count", count, 1) + 1) // 2
        period_ns = PERIOD_PER_CHIP_NS * chips
        if clock_hz is not None:
            period_ns = -(-1_000_000_000 // whole_number("clock_hz", clock_hz, 1, 500_000_000 // PHASE_NS))
        words, self._commands, goals = resources.claim(count, lambda n: (4 * n, n + n % 2, 2 * n * shades))
        super().__init__(PixelBuffer(words, count, 3, 8))
        resources.buffers, resources.lanes = [self._buffer], [self]
        self._lines = [Pin(pin, Pin.OUT, value=0) for pin in pins]
        self._shifter = Shifter(pins[0], pins[1], pins[2], period_ns)
        self._speed = SpeedLine(self._lines[3])
        if shades:
            self._shades = Shades(goals, self._commands, self._shifter, self._speed)
        announce(chip=FADE_CHIPS[0], pins=pins, count=count, order=order)

    def set(self, index: int, red: int, green: int, blue: int, fast: bool = False) -> None:
        """Give each colour OFF, ON, FADE_UP or FADE_DOWN. A fade starts at the next `show()`, once."""
        command = self._command(red, green, blue, fast)
        at = 4 * self._buffer.wrap(index) + _COMMAND
        self[index] = [255 * (action in (ON, FADE_UP)) for action in (red, green, blue)]
        self._buffer.words[at] = command

    def keep(self, index: int) -> None:
        """Leave the pixel as the chip has it, until it is set again."""
        at = 4 * self._buffer.wrap(index) + _COMMAND
        self._buffer.words[at] = _KEEP

    def show(self) -> None:
        """Send all pixels and latch them. Returns when that is done, and any shades then follow in the background."""
        self._buffer.check_open()
        if self._shades:
            self._shades.show(self._buffer.words, self._shifts)
        else:
            self._encode(self._buffer.words, self._commands, self.n, self._shifts, _TAKE)
            self._shifter.send(self._commands)
        self._encode(self._buffer.words, self._commands, self.n, self._shifts, 0)

    def push(self, *actions: int, fast: bool = False) -> None:
        """Shift one pixel's red, green and blue in and latch: every earlier byte moves on by one pixel.

        With no actions it shifts in a byte that leaves its pixel as it is.
        """
        self._take_over()
        if len(actions) not in (0, 3):
            raise TypeError("push() takes red, green and blue, or nothing")
        self._shifter.send(bytearray([self._command(actions[0], actions[1], actions[2], fast) if actions else 0]))

    def run_fades(self, rate_hz: "float | None" = None, *, seconds: "float | None" = None) -> None:
        """Run the speed line in the background, at a rate or at so many seconds a fade. 0 Hz holds it."""
        self._take_over()
        if seconds is not None and rate_hz is None:
            if not seconds > 0:
                raise ValueError(f"a fade takes more than 0 seconds, not {seconds}")
            rate_hz = FADE_STEPS / seconds
        elif seconds is not None or rate_hz is None:
            raise TypeError("run_fades() takes either a rate in Hz or seconds=")
        if not 0 <= rate_hz <= MAX_SPEED_HZ:
            fastest = FADE_STEPS / MAX_SPEED_HZ
            raise ValueError(f"the speed line takes 0 to {MAX_SPEED_HZ} Hz ({fastest} s a fade), not {rate_hz} Hz")
        self._speed.run(rate_hz)

    def step_fades(self, steps: int = 1) -> None:
        """Hold the speed line, then move all fades on by so many of their 128 steps."""
        self._take_over()
        self._speed.step(whole_number("steps", steps, 0))

    def busy(self) -> bool:
        """Whether pixels are still on the way to their shades."""
        return bool(self._shades and self._shades.steps_left)

    def wait(self) -> None:
        """Return once all pixels hold their shades."""
        if self._shades:
            self._shades.wait()

    def _take_over(self) -> None:
        """Before the lines are driven by hand."""
        self._buffer.check_open()
        if self._shades:
            self._shades.let_go()

    def _command(self, red: int, green: int, blue: int, fast: bool) -> int:
        command = _TAKE | (_FAST if fast else 0)
        for action, shift in zip((red, green, blue), self._shifts):
            if not isinstance(action, int) or not OFF <= action <= FADE_DOWN:
                raise ValueError(f"an output is OFF, ON, FADE_UP or FADE_DOWN, not {action}")
            command |= action << shift
        return command

    def _stop(self) -> None:
        if self._buffer.words is not None:
            self.wait()
            self._speed.step(0)
            self._shades = self._speed.after_cycle = None
            for line in self._lines:
                line(0)
