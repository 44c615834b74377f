"""The failure that a command reports in one line."""


class CommandError(Exception):
    """Something that the user can mend. The message says what, and how."""
