"""The exceptions that histerr raises on purpose."""


class HisterrError(ValueError):
    """Input that cannot be used. The message names the cause and the fix, and is shown as it is."""


class MissingOption(HisterrError):
    """The command needs an option that the file cannot stand in for. It exits as for any wrong option."""
