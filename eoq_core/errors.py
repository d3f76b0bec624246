"""The errors that a user can cause, and fix."""


class InputError(ValueError):
    """Bad input. The message is plain text that names the cause and the fix."""
