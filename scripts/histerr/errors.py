"""The one exception that histerr raises on purpose."""


class HisterrError(ValueError):
    """Input that cannot be used. The message names the cause and the fix, and is shown as it is."""
