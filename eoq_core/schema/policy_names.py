"""The names of the reorder policies, apart from their code so that `eoq --help` is quick."""

NORMAL = "normal"
"""The reference: the default policy with the outages removed."""
DEFAULT = "default"
ADJUSTED = "adjusted"
LOOKAHEAD = "lookahead"
ORDER_POLICIES = (DEFAULT, ADJUSTED, LOOKAHEAD)
