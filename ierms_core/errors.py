"""Expected failures. Pages, the API and the command line show their message as it is."""


class Refusal(Exception):
    """Input that cannot be used. The message names the cause and, where it can, the remedy."""


class Forbidden(Refusal):
    """The actor lacks the role that the action needs."""


class NotFound(Refusal):
    """The input names something that does not exist."""


class Conflict(Refusal):
    """The action was prepared on data that has changed since."""
