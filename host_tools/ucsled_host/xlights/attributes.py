"""The numbers in xLights' XML."""

import re
from xml.etree.ElementTree import Element

from ..errors import UcsledError

_WHOLE = re.compile(r"\s*([-+]?\d{1,10})(?:\.\d*)?\s*", re.ASCII)


def given(element: Element, *names: str) -> str:
    """The first of these attributes that has a value. Today's name goes before the one that older releases wrote."""
    return next((value for name in names if (value := element.get(name, "").strip())), "")


def whole(element: Element, *names: str, default: int = 0) -> int:
    """Never below 0."""
    name = next((name for name in names if given(element, name)), None)
    if name is None:
        return default
    if (number := to_whole(given(element, name), name)) < 0:
        raise UcsledError(f"its {name} is {number}, which is below 0")
    return number


def to_whole(text: str, what: str) -> int:
    if not (found := _WHOLE.fullmatch(text)):
        raise UcsledError(f'its {what} is "{text[:40]}", and not a whole number')
    return int(found[1])


def decimal(element: Element, name: str, default: float) -> float:
    """Some languages' settings make xLights write a comma for the point."""
    text = given(element, name)
    try:
        return float(text.replace(",", ".")) if text else default
    except ValueError:
        raise UcsledError(f'its {name} is "{text[:40]}", and not a number') from None
