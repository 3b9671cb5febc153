"""Why there is no result, and what a result warns of."""

from collections.abc import Sequence


class Error(Exception):
    """Any refusal. Its message calls options by the command's flags: `--max-states`."""

    def __init__(self, message: str, warnings: Sequence[str] = ()) -> None:
        super().__init__(message)
        #: Doubts that arose before the error and may explain it, such as a guessed encoding.
        self.warnings = list(warnings)
        for warning in self.warnings:
            self.add_note(f"warning: {warning}")


class InputError(Error, ValueError):
    """A file, a model or a state is faulty, or has no such result."""


class UsageError(Error, ValueError):
    """The arguments make no sense, together or for this kind of model."""


class TooLargeError(Error):
    """The model has too many states; simulation may still work."""


class StoppedError(Error):
    """The time allowed ran out before there was any result."""


class ModelWarning(UserWarning):
    """What the command would print as a warning. A result keeps these under `warnings`."""
