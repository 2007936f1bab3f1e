"""The exceptions that front ends show to the user as they are."""


class SeiscoreError(Exception):
    """A problem the user can mend. The message names the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped the work."""
