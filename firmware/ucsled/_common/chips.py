"""The chips' facts, one row for each chip and mode."""

from collections import namedtuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

Chip = namedtuple(
    "Chip",
    (
        "name",
        "mode",
        "order",
        "depth",
        "t0h_ns",
        "t1h_ns",
        "t0l_ns",
        "t1l_ns",
        "period_ns",
        "zero_below_ns",
        "one_above_ns",
        "reset_ns",
        "electrics",
    ),
)

# Highs are the recommended values; lows, periods and resets are minimums. None stands for what is not known.
# A chip's first row is its default, and holds its electrics, for `ucsled plan`:
#   ohms before VDD at 5, 12 and 24 V, as far as the chip goes;  ohms in DIN and DOUT at 12 and 24 V;
#   mV left across an output, or None for built-in LEDs;  its constant mA, or 0;  the most mA;
#   pairs of mA and the ohms that set them. 0 ohms is no resistor.
# fmt: off
CHIPS = (
    Chip("UCS1903C", "800k",      "RGB",  8,  400, 850,  850,  400,  1250, 550,  690,  24_000,
        ((0,), (), None, 17, 17, ())),
    Chip("UCS1904",  "800k",      "RGB",  8,  400, 850,  850,  400,  1250, 550,  690,  24_000,
        ((51, 1000, 3000), (68, 120), 400, 0, 50, ())),
    Chip("UCS1904",  "low-speed", "RGB",  8,  400, 850,  2100, 1650, 2500, 550,  690,  24_000, None),
    Chip("UCS2904B", "800k",      "RGBW", 8,  400, 850,  900,  450,  1300, 550,  690,  24_000,
        ((75, 1000, 3000), (68, 120), 3500, 17, 17, ())),
    Chip("UCS2904B", "low-speed", "RGBW", 8,  400, 850,  2100, 1650, 2500, 550,  690,  24_000, None),
    Chip("UCS3903",  "1600k",     "RGB",  10, 250, 450,  400,  200,  650,  300,  350,  24_000,
        ((10, 750, 2200), (33, 51), 4000, 17, 35, (17, 0, 20, 45000, 22, 24000, 25, 10000, 30, 6800, 35, 4000))),
    Chip("UCS1903",  "400k",      "RGB",  8,  500, 2000, 2000, 500,  2500, None, None, 24_000, None),
    Chip("UCS1903",  "800k",      "RGB",  8,  250, 1000, 1000, 250,  1250, None, None, 24_000, None),
    Chip("UCS1903B", "800k",      "RGB",  8,  400, 850,  900,  450,  1300, None, None, 24_000, None),
    Chip("UCS2903",  "800k",      "RGB",  8,  250, 1000, 1000, 250,  1250, None, None, 280_000, None),
    Chip("UCS8903",  "800k",      "RGB",  16, 400, 850,  850,  400,  1250, None, None, 1_000_000, None),
    Chip("UCS8904",  "800k",      "RGBW", 16, 400, 850,  850,  400,  1250, None, None, 300_000, None),
    Chip("UCS8904B", "800k",      "RGBW", 16, 400, 850,  850,  400,  1250, None, None, 48_000,
        ((100, 1000, 3000), (68, 120), 3400, 18, 18, ())),
)
# fmt: on
FILTER_NS = 30  # the chips ignore this much of every high
PAUSE_NS = 8_000  # a low up to this long is never a reset
RESET_NS = 24_000  # the shortest of the chips' resets
MAX_RESET_US = 10_000
CHANNEL_MA = 17  # one output at full scale

# The four-line chip.
FADE_CHIPS = ("UCS3906", "HL1606")
PHASE_NS = 300  # data set-up, data hold, clock high and clock low
PERIOD_PER_CHIP_NS = 250
LATCH_NS = 1_000  # last clock to latch, and latch high
FADE_STEPS = 128
MAX_SPEED_HZ = 200


def fold(name: str) -> str:
    """One spelling for all the ways in which people type a chip or a mode: `ucs-1904`, `low speed`, `800 kHz`."""
    name = "".join(str(name).upper().split())
    for noise in ("-", "_", "HZ", "BPS"):
        name = name.replace(noise, "")
    return "UCS2904B" if name == "UCS2904" else name


def find(
    name: str, mode: "str | None" = None, reset_us: "float | None" = None, timing_ns: "Sequence[int] | None" = None
) -> Chip:
    """The row of a single-wire chip, with any other reset, and any other T0H, T1H and period, put in."""
    name = fold(name)
    rows = [chip for chip in CHIPS if chip.name == name]
    if not rows:
        known = ", ".join(chip.name for chip in CHIPS if find(chip.name) is chip)
        raise ValueError(f"unknown single-wire chip {name}; known: {known} (the UCS3906 is a FadeStrip)")
    for chip in rows:
        if mode is None or fold(chip.mode) == fold(mode):
            if reset_us is None and timing_ns is None:
                return chip
            return _retimed(chip, reset_us, timing_ns)
    offered = ", ".join(chip.mode for chip in rows)
    raise ValueError(f"{name} has no {mode} mode; it offers {offered}")


def colour_order(order: "str | None", colours: str) -> str:
    """`order` in capitals, once it is known to name each of `colours` once."""
    if order is None:
        return colours
    order = str(order).upper()
    if len(order) == 3:
        order += colours[3:]
    if sorted(order) != sorted(colours):
        raise ValueError(f"order {order} must name each of {colours} once")
    return order


def _retimed(chip: Chip, reset_us: "float | None", timing_ns: "Sequence[int] | None") -> Chip:
    name, mode, order, depth, t0h, t1h, t0l, t1l, period, zero_below, one_above, reset_ns, electrics = chip
    if reset_us is not None:
        if type(reset_us) not in (int, float):
            raise TypeError("reset_us must be a number")
        if not RESET_NS // 1000 <= reset_us <= MAX_RESET_US:
            raise ValueError(f"reset_us must be from {RESET_NS // 1000} to {MAX_RESET_US}")
        reset_ns = round(reset_us * 1000)
    if timing_ns is not None:
        if not isinstance(timing_ns, (tuple, list)) or [type(time) for time in timing_ns] != [int, int, int]:
            raise TypeError("timing_ns must be three whole numbers: T0H, T1H and the period")
        t0h, t1h, period = timing_ns
        if not FILTER_NS < t0h < t1h < period <= PAUSE_NS:
            raise ValueError(f"timing_ns must have {FILTER_NS} < T0H < T1H < period <= {PAUSE_NS}, in ns")
        t0l, t1l, zero_below, one_above = period - t0h, period - t1h, None, None
    return Chip(name, mode, order, depth, t0h, t1h, t0l, t1l, period, zero_below, one_above, reset_ns, electrics)
