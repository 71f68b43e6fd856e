"""What the player plays: a colour, an effect, a stored show, a user's function, or a whole look of those."""

from ._common.catalogue import FPS

FRAME_US = 1_000_000 // FPS
REST_US = 1_000_000  # between the frames of what stands still, so that a strip which lost its power catches up


class Source:
    """It draws on the pixels that it was made for. It never waits and never shows."""

    ended = False  # then the last frame has been drawn

    def start(self) -> None:
        """Go back to the beginning."""

    def draw(self, passed_us: int) -> int:
        """Draw the frame that comes so long after the last one. Returns the microseconds until the next is due."""
        raise NotImplementedError

    def stop(self) -> None:
        """Let go of what `start` took."""
