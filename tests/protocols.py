"""The serial pixel protocols, written out the slow way."""


def flat(pixels):
    return bytes(value for pixel in pixels for value in pixel)


def _header(magic, number):
    high, low = divmod(number, 256)
    return magic + bytes((high, low, high ^ low ^ 0x55))


def adalight(pixels):
    """As Hyperion and Prismatik send it."""
    return _header(b"Ada", len(pixels) - 1) + flat(pixels)


def adalight_count(pixels):
    """As LedFx and OpenRGB send it."""
    return _header(b"Ada", len(pixels)) + flat(pixels)


def awa(pixels, magic=b"Awa", calibration=b""):
    payload, a, b, c = flat(pixels) + calibration, 0, 0, 0
    for position, byte in enumerate(payload):
        a = (a + byte) % 255
        b = (b + a) % 255
        c = (c + (byte ^ position % 256)) % 255
    return _header(magic, len(pixels) - 1) + payload + bytes((a, b, 0xAA if c == 0x41 else c))


def awa_calibrated(pixels):
    return awa(pixels, b"AwA", b"\x03\x04\xff\x41")


def tpm2(pixels):
    return b"\xc9\xda" + (3 * len(pixels)).to_bytes(2) + flat(pixels) + b"\x36"
