"""Returns: each cancels the latest earlier sale that it mirrors, and none is demand.

A mirror has the same product, quantity and customer. Where neither line names a customer, it has
the same location instead. Sales and returns then pair off like opening and closing brackets, which
a running balance settles without a loop.
"""

from eoq_core.intake.reduction.engine import Engine, Lines, joined_on, listed

CANCELLED = "sale cancelled by a later return"
MIRRORED = "return that cancels an earlier sale"
UNMATCHED = "return with no matching sale"

_SO_FAR = "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW"
_BEFORE = "ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING"


def cancel_returns(engine: Engine, lines: Lines) -> Lines:
    """Stage the lines that are demand, and `eoq_judged`, which gives the others a `reason`."""
    mirror = _stage_keyed(engine, lines)
    slot = [*mirror, "instant"]
    _stage_slots(engine, mirror)
    _stage_judged(engine, lines, slot)
    engine.stage(
        "eoq_demand",
        f"""SELECT {listed(lines.columns, "l")}
            FROM eoq_keyed l LEFT JOIN eoq_slots s ON {joined_on("l", "s", slot)}
            WHERE l.quantity >= 0 AND s.product IS NULL
            UNION ALL
            SELECT {listed(lines.columns)} FROM eoq_judged WHERE reason IS NULL""",
    )
    return Lines("eoq_demand", lines.columns)


def _stage_keyed(engine: Engine, lines: Lines) -> list[str]:
    """Add the columns that a return shares with its sale, none of them ever NULL, and name them."""
    keys = {"units": "ABS(quantity)"}
    if "customer" in lines.columns:
        keys["buyer"] = "COALESCE(customer, '')"
    if "location" in lines.columns:
        keys["shop"] = (
            "CASE WHEN customer IS NULL THEN location ELSE -1 END"
            if "buyer" in keys
            else "location"
        )
    added = [f"{expression} AS {name}" for name, expression in keys.items()]
    instant = "moment" if "moment" in lines.columns else "date"
    engine.stage(
        "eoq_keyed", f"SELECT l.*, {listed(added)}, {instant} AS instant FROM {lines.table} l"
    )
    return ["product", *keys]


def _stage_slots(engine: Engine, mirror: list[str]) -> None:
    """For each instant that a return touches: how many sales stand, and returns stay unmatched.

    Within an instant, sales come first. A sale stands unless the balance later falls below the
    level it raised it to; a return is unmatched if it takes the balance to a new low below zero.
    """
    key = listed(mirror)
    engine.stage(
        "eoq_returned",
        f"SELECT {key}, MAX(instant) AS latest FROM eoq_keyed WHERE quantity < 0 GROUP BY {key}",
        keep=True,
    )
    engine.stage(
        "eoq_balances",
        f"""SELECT c.*,
                   SUM(sold - returned) OVER (PARTITION BY {key} ORDER BY instant {_SO_FAR})
                       AS balance
            FROM (SELECT {listed(mirror, "l")}, l.instant,
                         COUNT(CASE WHEN quantity > 0 THEN 1 END) AS sold,
                         COUNT(CASE WHEN quantity < 0 THEN 1 END) AS returned
                  FROM eoq_keyed l JOIN eoq_returned r ON {joined_on("l", "r", mirror)}
                  WHERE l.instant <= r.latest
                  GROUP BY {listed(mirror, "l")}, l.instant) c""",
    )
    engine.stage(
        "eoq_slots",
        f"""SELECT {key}, instant, lowest_ahead - (balance - sold + returned) AS standing,
                   CASE WHEN lowest_before < 0 THEN lowest_before ELSE 0 END - balance AS unmatched
            FROM (SELECT a.*,
                         MIN(balance) OVER (PARTITION BY {key} ORDER BY instant {_BEFORE})
                             AS lowest_before
                  FROM (SELECT b.*,
                               MIN(balance) OVER (PARTITION BY {key}
                                                  ORDER BY instant DESC {_SO_FAR}) AS lowest_ahead
                        FROM eoq_balances b) a
                  WHERE returned > 0 OR lowest_ahead < balance) t""",
        keep=True,
    )


def _stage_judged(engine: Engine, lines: Lines, slot: list[str]) -> None:
    """Pick the lines within each touched instant, in an order on which every engine agrees."""
    key = listed(slot)
    order = [f"COALESCE({name}, 0)" for name in lines.among("price", "promotion", "location")]
    on_receipt = "0"
    if "basket" in lines.columns:
        # A sale struck off on its own receipt goes before a like sale on another.
        on_receipt = f"MIN(quantity) OVER (PARTITION BY {listed(slot, 'l')}, basket)"
        order = ["on_receipt DESC", "COALESCE(basket, '')", *order]
    order += [*lines.among("line"), "quantity"]
    engine.stage(
        "eoq_judged",
        f"""SELECT {listed(lines.columns)},
                   CASE WHEN quantity > 0 AND turn > standing THEN '{CANCELLED}'
                        WHEN quantity < 0 AND turn > unmatched THEN '{MIRRORED}'
                        WHEN quantity < 0 THEN '{UNMATCHED}' END AS reason
            FROM (SELECT t.*,
                         ROW_NUMBER() OVER (PARTITION BY {key}, quantity
                                            ORDER BY {listed(order)}) AS turn
                  FROM (SELECT l.*, s.standing, s.unmatched, {on_receipt} AS on_receipt
                        FROM eoq_keyed l JOIN eoq_slots s ON {joined_on("l", "s", slot)}) t) r""",
        keep=True,
    )
