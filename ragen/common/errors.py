"""The errors that ragen raises on purpose. Each message names the cause and the remedy."""


class RagenError(Exception):
    """Base of all of them."""


class InputError(RagenError, ValueError):
    """A design, a data file or an argument cannot be used."""


class RuleError(RagenError):
    """The copper breaks a design rule, so masks are withheld."""


class OutputError(RagenError):
    """Files could not be written. What was there before is intact."""
