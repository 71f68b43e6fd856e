"""Plays looks, and fades from one to the next."""

from ._player.player import Player

__all__ = ["Player"]
