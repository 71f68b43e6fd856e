"""How a chain's chips differ from the plain run of pixels that programs see."""

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Segment:
    count: int
    """As programs see them."""
    skip: int = 0
    """Dark pixels before them."""
    group: int = 1
    """Chips that show each."""
    reverse: bool = False
    order: str | None = None
    """In place of the chain's."""
    brightness: float = 1
    channel: int | None = None
    """Where it starts in a sequence or in the bridge's input, from 1. None is right behind the pixel before."""

    @property
    def wire_count(self) -> int:
        return self.skip + self.count * self.group

    def settings(self) -> dict[str, Any]:
        """Its keys that are not at their default."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}
