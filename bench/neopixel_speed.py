"""`ucsled.neopixel` beside the stock class."""

from harness import Row, emulated

_SHORT, _LONG = 8, 1024
_MOST_OVER_STOCK = 0.03


def beside_stock() -> list[Row]:
    rows = []
    with emulated(watched=False) as bench:
        bench.repl.run("import machine, neopixel, ucsled.neopixel")
        for count in (_SHORT, _LONG):
            costs_us = []
            for module, pin in (("ucsled.neopixel", 2), ("neopixel", 3)):
                bench.repl.run(f"np = {module}.NeoPixel(machine.Pin({pin}), {count})")
                pixels_us = bench.repl.value(f"pixel_calls(np, {min(count, 64)})")
                bench.rises(pin, "write_us, _ = cost(np.write)")  # which also judges the signal
                costs_us.append([*pixels_us, bench.repl.value("write_us")])
            rows += [_row(count, *each) for each in zip(("set", "get", "fill", "write()"), *costs_us, strict=True)]
    return rows


def _row(count: int, call: str, ours_us: float, stock_us: float) -> Row:
    work, measured = f"NeoPixel of {count}: {call}", f"{ours_us:.0f} us, stock {stock_us:.0f} us"
    if call != "write()":
        return Row(work, measured, "no more", ours_us <= stock_us)
    over = ours_us / stock_us - 1
    measured += f": {over:+.1%}"
    if count == _SHORT:
        return Row(work, measured)
    return Row(work, measured, f"{_MOST_OVER_STOCK:+.0%}", over <= _MOST_OVER_STOCK)


EMULATED = [beside_stock]
