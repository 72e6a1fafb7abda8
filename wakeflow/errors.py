"""The two ways in which wakeflow fails, each with its exit code."""


class WakeflowError(Exception):
    """An error whose message is complete: the command line prints it without a traceback."""

    exit_code = 1


class InputError(WakeflowError, ValueError):
    """Bad input. The message names the file, the line or key, and the fix."""

    exit_code = 2


class RunError(WakeflowError, RuntimeError):
    """A computation that gave no sound result. The message says why, and what to try."""
