"""The datasheets' electrical half: resistors, currents and heat."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..chips.wiring import FACTS, FADE_CHIP, ROWS, Wiring
from ..errors import UcsledError

MOST_MW = 250
USUAL_SERIES = {5: 1, 12: 3, 24: 6}
RED_VOLTS, OTHER_VOLTS = 1.9, 3.1
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91, 100)
_COLOURS = ("red", "green", "blue", "white")


@dataclass(frozen=True)
class Sheet:
    vdd_ohms: Mapping[int, float | None]
    """For each supply that the chip can take."""
    protection_ohms: Mapping[int, float]
    output_volts: float
    """What the design leaves across an output."""
    constant_current: bool
    most_ma: float
    set_ohms: Mapping[int, float | None]
    built_in_leds: bool
    usual_ma: float

    @classmethod
    def of(cls, electrics: Sequence[Any]) -> "Sheet":
        """From the last field of a row of the chip table."""
        vdd_ohms, protection_ohms, output_mv, constant_ma, most_ma, settings = electrics
        return cls(
            {volts: ohms or None for volts, ohms in zip(USUAL_SERIES, vdd_ohms, strict=False)},
            dict(zip((12, 24), protection_ohms, strict=False)),
            5 if output_mv is None else output_mv / 1000,
            bool(constant_ma),
            most_ma,
            {ma: ohms or None for ma, ohms in zip(settings[::2], settings[1::2], strict=True)},
            output_mv is None,
            constant_ma or FACTS.CHANNEL_MA,
        )


SHEETS = {row.name: Sheet.of(row.electrics) for row in ROWS if row.electrics}
# The sheet gives no VDD resistor: this one feeds its 5.3 V regulator the 5 mA of its test.
SHEETS[FADE_CHIP] = Sheet.of(((0, 1340), (), 800, 0, 30, ()))
_FADE_MOST_VOLTS = 5.1  # of a 5 V supply, as the regulator inside may conduct from there on
_HIGH_CURRENT_MA, _HIGH_CURRENT_OUTPUT_VOLTS = 34, 2.5  # the UCS3903's second worked example
_CAPACITOR_NF = 100
# The supplies at which a chip wants a capacitor across its board's supply too. Any with a VDD pin wants one there.
_BOARD_CAPACITOR_VOLTS = {"UCS1904": (5, 12, 24), "UCS2904B": (12, 24), "UCS8904B": (12, 24)}


@dataclass(frozen=True)
class Dropper:
    colour: str
    ohms: float | None
    """For each string of LEDs. None where there is no voltage to drop."""
    stock_ohms: float | None
    resistor_mw: float


@dataclass(frozen=True)
class Circuit:
    volts: int
    series: int
    parallel: int
    channel_ma: float
    """What the parts are sized for; the highest, where the LEDs differ."""
    led_ma: list[float]
    """Of red, green, blue and any white."""
    warnings: list[str]
    vdd_ohms: float | None = None
    protection_ohms: float | None = None
    set_ohms: float | None = None
    droppers: list[Dropper] = field(default_factory=list)
    chip_mw: float | None = None
    most_volts: float | None = None
    vdd_capacitor_nf: int | None = None
    board_capacitor_nf: int | None = None


def circuit(
    wiring: Wiring,
    volts: int,
    series: int | None = None,
    parallel: int = 1,
    currents_ma: float | list[float] | None = None,
    led_volts: Sequence[float] = (RED_VOLTS, OTHER_VOLTS),
) -> Circuit:
    """The parts around one chip. `led_volts` runs red, green, blue, white; the last stands for the rest."""
    chip, sheet = wiring.chip, SHEETS.get(wiring.chip)
    currents_ma = currents_ma or (sheet.usual_ma if sheet else FACTS.CHANNEL_MA) * parallel
    led_ma = currents_ma if isinstance(currents_ma, list) else [currents_ma] * len(wiring.order)
    channel_ma = max(led_ma)
    if sheet is None:
        unknown = f"no datasheet of the {chip} is at hand, so its resistors and heat are not worked out"
        return Circuit(volts, series or USUAL_SERIES[volts], parallel, channel_ma, led_ma, [unknown])
    if volts not in sheet.vdd_ohms:
        raise UcsledError(f"a {chip} cannot take {volts} V; it takes {' or '.join(map(str, sheet.vdd_ohms))} V")
    series = series or USUAL_SERIES[volts]
    if sheet.built_in_leds and (series, parallel) != (1, 1):
        raise UcsledError(f"a {chip} has its LEDs built in, one of each colour")
    least_ma, warnings = sheet.usual_ma if sheet.constant_current else 0, []
    if sheet.constant_current and min(led_ma) < channel_ma:  # as measured on a strip that is already built
        channel_ma = min(max(channel_ma, least_ma), sheet.most_ma)
        warnings.append(f"a {chip} drives one current on all outputs, so the parts are sized for {channel_ma:g} mA")
    if not least_ma <= channel_ma <= sheet.most_ma:
        span = f"{least_ma} to {sheet.most_ma}" if least_ma < sheet.most_ma else f"only {least_ma}"
        raise UcsledError(f"a {chip} drives {span} mA an output, not {channel_ma:g}; more needs a transistor")

    output_volts, least_volts = sheet.output_volts, sheet.output_volts
    if sheet.constant_current:
        least_volts = 0.6 * channel_ma / 17.5 if channel_ma > sheet.usual_ma else 0.6  # 1.2 V at 35 mA
        if channel_ma > sheet.usual_ma:  # between the two worked examples, at about the same heat
            share = min(1, (channel_ma - sheet.usual_ma) / (_HIGH_CURRENT_MA - sheet.usual_ma))
            output_volts = 1 / ((1 - share) / output_volts + share / _HIGH_CURRENT_OUTPUT_VOLTS)

    droppers, chip_mw = [], 0.0
    for at, colour in enumerate(_COLOURS[: len(wiring.order)]):
        string_volts = series * led_volts[min(at, len(led_volts) - 1)]
        spare_volts = round(volts - string_volts, 6)
        if spare_volts < least_volts:
            warnings.append(
                f"{volts} V cannot light the {colour} string: {series} LEDs need {string_volts:.1f} V "
                f"and the chip {least_volts:.1f} V; use fewer in series"
            )
        output_ma = channel_ma if sheet.constant_current else led_ma[at]
        dropped_volts, string_ma = max(0, spare_volts - output_volts), output_ma / parallel
        ohms = round(1000 * dropped_volts / string_ma, 1) or None
        droppers.append(Dropper(colour, ohms, ohms and _nearest_stock(ohms), round(dropped_volts * string_ma)))
        chip_mw += max(0, spare_volts - dropped_volts) * output_ma
    chip_mw = round(chip_mw * (2 if wiring.fades else 1), 1)
    if chip_mw > MOST_MW:
        warnings.append(f"at full white a chip takes {chip_mw:g} mW, over the {MOST_MW} mW that it stands for long")
    set_ma = min(sheet.set_ohms, key=lambda listed: abs(listed - channel_ma), default=None)
    if set_ma and set_ma != channel_ma:
        warnings.append(f"the datasheet lists no resistor for {channel_ma:g} mA; the one given is for {set_ma} mA")
    return Circuit(
        volts,
        series,
        parallel,
        channel_ma,
        led_ma,
        warnings,
        sheet.vdd_ohms[volts],
        sheet.protection_ohms.get(volts),
        sheet.set_ohms[set_ma] if set_ma else None,
        droppers,
        chip_mw,
        most_volts=_FADE_MOST_VOLTS if wiring.fades and volts == 5 else None,
        vdd_capacitor_nf=None if sheet.built_in_leds else _CAPACITOR_NF,
        board_capacitor_nf=_CAPACITOR_NF if volts in _BOARD_CAPACITOR_VOLTS.get(chip, ()) else None,
    )


def _nearest_stock(ohms: float) -> float:
    decade = 10.0 ** (math.floor(math.log10(ohms)) - 1)
    return round(min((step * decade for step in _E24), key=lambda stock: abs(stock - ohms)), 2)
