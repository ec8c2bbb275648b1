"""The one error that readers raise."""


class DataError(ValueError):
    """Input that cannot be used. The message names the file and the cause."""
