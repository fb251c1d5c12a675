"""Failures that reach the user as one message and an exit status, without a traceback."""


class DcaadError(Exception):
    """Something failed while running. The message names the cause and, where there is one, the cure."""

    exit_status = 1


class InputError(DcaadError):
    """Bad usage or a bad file. The message names the place."""

    exit_status = 2


def cause(error: OSError) -> str:
    """An error in words, without Python's errno prefix."""
    return error.strerror or str(error)
