"""The exceptions that histerr raises on purpose."""

from typing import Any, Self


class HisterrError(ValueError):
    """Input that cannot be used. The message names the cause and the fix, and is shown as it is."""

    # The options of `read` that would get past it, where they are known
    retry: tuple[tuple[str, Any], ...] = ()

    def cured_by(self, **retry: Any) -> Self:
        self.retry = tuple(retry.items())
        return self

    def saying(self, message: str) -> Self:
        """The same error in other words."""
        self.args = (message,)
        return self


class OptionError(HisterrError):
    """An option is missing, wrong or out of place. The command exits as for any wrong option."""
