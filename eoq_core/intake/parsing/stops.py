"""What in an item list stops a product's orders. Only a value that is understood does."""

from __future__ import annotations

from eoq_core import clock
from eoq_core.intake.parsing.judging import Judge, quoted
from eoq_core.intake.parsing.states import of_flags, of_products, states_of
from eoq_core.intake.parsing.values import Values
from eoq_core.schema.notation import count_text

_RETIRED = "marked as not to be ordered"
_KIT = (
    "kits or drop-shipped, so never bought for the shelf; a kit's sales do not count for its parts"
)
# For each role: how its words are read, whether they should be yes or no, and what a stop means.
_STOPS = {
    "discontinued": (of_flags("other", "retired"), True, _RETIRED),
    "active": (of_flags("other", "retired", negated=True), True, _RETIRED),
    "status": (of_products("retired"), False, _RETIRED),
    "kit": (of_flags("other", "kits"), True, _KIT),
    "drop_ship": (of_flags("other", "kits"), True, _KIT),
    "kind": (of_products("kits"), False, _KIT),
}


def find_stops(judge: Judge) -> dict[str, str]:
    """SQL for `discontinued`, if any column bears on it, and a note on what each one stops."""
    values, signs = judge.values, []

    def stop(role: str, rows: str, why: str) -> None:
        signs.append(f"({rows})::DOUBLE")
        if count := values.count(rows):
            values.notes.append(
                f"{values.layout.where(role)}: {count_text(count, 'product')} will not be "
                f"ordered ({why})."
            )

    for first, (meanings, flags, why) in _STOPS.items():
        for states in states_of(values, first, meanings, flags=flags):
            role, rows = states.role, states.rows("other")
            if rows or first != "kind":
                said = f'CASE WHEN c."{role}" IS NOT NULL THEN {rows[0] if rows else "false"} END'
                stop(role, said, why)
            if unknown := states.unknown_words():
                values.notes.append(
                    f"{values.layout.where(role)}: neither yes nor no, so these products are still "
                    f"ordered: {quoted(unknown)}. Write yes or no."
                )
    if values.has("end_of_life"):
        ended = f"{values.day('end_of_life')} <= DATE '{values.known.today or clock.today()}'"
        stop("end_of_life", f"coalesce({ended}, false)", "past the end of life")
    return {"discontinued": f"greatest({', '.join(signs)})"} if signs else {}


def read_validity(values: Values) -> dict[str, str]:
    """A day that cannot be read, such as in the year 9999, sets no limit."""
    return {role: values.day(role) for role in ("valid_from", "valid_to") if values.has(role)}
