"""Returns: each cancels the latest earlier sale that it mirrors, and none is demand.

A mirror has the same product, quantity and customer. Where neither line names a customer, it has
the same location instead. Sales and returns then pair off like opening and closing brackets, which
a running balance settles without a loop.
"""

from eoq_core.intake.reduction.engine import Engine, Lines, joined_on, listed

CANCELLED = "sale cancelled by a later return"
MIRRORED = "return that cancels an earlier sale"
UNMATCHED = "return with no matching sale"

JUDGED = "SELECT line FROM eoq_judged WHERE reason IS NOT NULL"
_NET = "SUM(CASE WHEN quantity < 0 THEN -1 ELSE 1 END)"
_IN_TURN = "PARTITION BY mirror ORDER BY instant"
SO_FAR = "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW"
BEFORE = "ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING"


def cancel_returns(engine: Engine, lines: Lines) -> Lines:
    """Stage the lines that are demand, and `eoq_judged`, which gives the others a `reason`."""
    key = _stage_keyed(engine, lines)
    _stage_mirrors(engine, lines, key)
    _stage_slots(engine)
    _stage_judged(engine, lines)
    if "line" in lines.columns:  # Only files' lines, in DuckDB, have this quicker way.
        demand = (
            f"SELECT * FROM {lines.table} ANTI JOIN ({JUDGED}) USING (line) WHERE quantity >= 0"
        )
    else:
        demand = f"""SELECT {listed(lines.columns, "l")}
                     FROM eoq_keyed l LEFT JOIN (SELECT r.*, s.instant FROM eoq_slots s
                                                 JOIN eoq_returned r ON s.mirror = r.mirror) t
                     ON {joined_on("l", "t", [*key, "instant"])}
                     WHERE l.quantity >= 0 AND t.mirror IS NULL
                     UNION ALL
                     SELECT {listed(lines.columns)} FROM eoq_judged WHERE reason IS NULL"""
    engine.stage("eoq_demand", demand)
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


def _stage_mirrors(engine: Engine, lines: Lines, key: list[str]) -> None:
    """Hold the returns and the sales that they might cancel, with a number for each key."""
    engine.stage(
        "eoq_touched",
        f"""SELECT {listed(key)}, instant,
                   CAST(DENSE_RANK() OVER (ORDER BY {listed(key)}) AS INTEGER) AS mirror
            FROM eoq_keyed WHERE quantity < 0 GROUP BY {listed(key)}, instant""",
        keep=True,
    )
    engine.stage(
        "eoq_returned",
        f"""SELECT {listed(key)}, mirror, MAX(instant) AS latest
            FROM eoq_touched GROUP BY {listed(key)}, mirror""",
        keep=True,
    )
    # The extra stages do not pay in a database, which may work one out anew wherever it is named.
    if "line" in lines.columns:
        mirrors = _within_reach(engine, lines, key)
    else:
        mirrors = _until_latest("eoq_returned", lines, key)
    engine.stage("eoq_mirrors", mirrors, keep=True)


def _until_latest(keys: str, lines: Lines, key: list[str]) -> str:
    return f"""SELECT r.mirror, l.instant, {listed(lines.columns, "l")}
               FROM eoq_keyed l JOIN {keys} r ON {joined_on("l", "r", key)}
               WHERE l.instant <= r.latest"""


def _within_reach(engine: Engine, lines: Lines, key: list[str]) -> str:
    """A query for the lines beside a return, and for earlier ones where those are too few.

    Only an instant with more returns than sales reaches back, and a fast seller seldom has one.
    `eoq_near` also has all that a part return could lower, which spares another pass.
    """
    day = "instant::DATE" if "buyer" not in key else "CASE WHEN buyer = '' THEN instant::DATE END"
    party = f"hash({listed([name for name in key if name != 'units'])}, {day})"
    columns = listed([*lines.columns, *key[1:], "instant"])
    near = f"SELECT {columns} FROM eoq_keyed WHERE {party} IN (SELECT {party} FROM eoq_touched)"
    engine.stage("eoq_near", near, keep=True)
    engine.stage(
        "eoq_beside",
        f"""SELECT r.mirror, l.instant, {listed(lines.columns, "l")}
            FROM eoq_near l JOIN eoq_touched r ON {joined_on("l", "r", [*key, "instant"])}""",
        keep=True,
    )
    engine.stage(
        "eoq_short",
        f"""SELECT {listed(key)}, mirror, MAX(instant) AS latest
            FROM (SELECT mirror, instant FROM eoq_beside GROUP BY mirror, instant HAVING {_NET} < 0)
            JOIN eoq_returned USING (mirror) GROUP BY ALL""",
        keep=True,
    )
    return f"""{_until_latest("eoq_short", lines, key)}
               UNION ALL
               SELECT b.* FROM eoq_beside b LEFT JOIN eoq_short r USING (mirror)
               WHERE r.latest IS NULL OR b.instant > r.latest"""


def _stage_slots(engine: Engine) -> None:
    """For each instant that a return touches: how many sales stand, and returns stay unmatched.

    Within an instant, sales come first. A sale stands unless the balance later falls below the
    level it raised it to; a return is unmatched if it takes the balance to a new low below zero.
    """
    engine.stage(
        "eoq_instants",
        f"""SELECT mirror, instant, CAST({_NET} AS INTEGER) AS net,
                   CAST(COUNT(CASE WHEN quantity < 0 THEN 1 END) AS INTEGER) AS returned
            FROM eoq_mirrors GROUP BY mirror, instant""",
    )
    engine.stage(
        "eoq_balances",
        f"""SELECT b.*, MIN(balance) OVER ({_IN_TURN} DESC {SO_FAR}) AS lowest_ahead
            FROM (SELECT i.*, CAST(SUM(net) OVER ({_IN_TURN} {SO_FAR}) AS INTEGER) AS balance
                  FROM eoq_instants i) b""",
    )
    engine.stage(
        "eoq_slots",
        f"""SELECT mirror, instant, lowest_ahead - (balance - net) AS standing,
                   CASE WHEN lowest_before < 0 THEN lowest_before ELSE 0 END - balance AS unmatched
            FROM (SELECT b.*, MIN(balance) OVER ({_IN_TURN} {BEFORE}) AS lowest_before
                  FROM eoq_balances b WHERE returned > 0 OR lowest_ahead < balance) t""",
        keep=True,
    )


def _stage_judged(engine: Engine, lines: Lines) -> None:
    """Pick the lines within each touched instant, in an order on which every engine agrees."""
    # A sale is cancelled first where it came back: in the same shop, and then on the same receipt.
    # Shops come first, so that units by day and shop do not depend on the finer columns.
    added, order, within = ["s.standing", "s.unmatched"], [], "l.mirror, l.instant"
    for name, blank in (("location", "0"), ("basket", "''")):
        if name in lines.columns:
            within += f", {name}"
            added.append(f"MIN(quantity) OVER (PARTITION BY {within}) AS least_by_{name}")
            order += [f"least_by_{name} DESC", f"COALESCE({name}, {blank})"]
    order += [f"COALESCE({name}, 0)" for name in lines.among("price", "promotion")]
    order += [*lines.among("line"), "quantity"]
    engine.stage(
        "eoq_judged",
        f"""SELECT {listed(lines.columns)},
                   CASE WHEN quantity > 0 AND turn > standing THEN '{CANCELLED}'
                        WHEN quantity < 0 AND turn > unmatched THEN '{MIRRORED}'
                        WHEN quantity < 0 THEN '{UNMATCHED}' END AS reason
            FROM (SELECT t.*,
                         ROW_NUMBER() OVER (PARTITION BY mirror, instant, quantity
                                            ORDER BY {listed(order)}) AS turn
                  FROM (SELECT l.*, {listed(added)}
                        FROM eoq_mirrors l JOIN eoq_slots s
                        ON l.mirror = s.mirror AND l.instant = s.instant) t) r""",
        keep=True,
    )
