"""The one exception that the host tools raise for anything a user can mend."""


class UcsledError(Exception):
    """Names the cause and, where there is one, the remedy. The command prints it without a traceback."""


class ScriptError(UcsledError):
    """A user's script raised an exception. The message is its traceback from the Pico."""
