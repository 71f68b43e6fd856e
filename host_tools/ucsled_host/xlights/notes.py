"""What an import has to say about the models."""

from collections.abc import Iterable

from ..errors import one_line


class Notes:
    """Models of which the same is said share a line."""

    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, subject: str, text: str) -> None:
        self._subjects.setdefault(text, {})[subject] = None

    def left_out(self, subject: str, cause: str) -> None:
        self.add(subject, f"left out, as {cause}")

    def lines(self) -> list[str]:
        return [f"{', '.join(subjects)}: {text}." for text, subjects in self._subjects.items()]


def refusal_text(cause: str, details: Iterable[str]) -> str:
    return "\n  ".join(map(one_line, (cause, *details)))
