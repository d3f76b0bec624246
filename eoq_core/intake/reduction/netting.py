"""Part returns and corrections, which mirror no sale: each lowers the latest earlier ones.

Those are the same customer's sales of the product. A stranger's negative line may be a write-off,
so it only corrects a larger sale of the same day and shop. As for whole returns, a running balance
settles it: a sale keeps what the balance never again falls below.
"""

from eoq_core.intake.reduction.engine import Engine, Lines, joined_on, listed
from eoq_core.intake.reduction.returns import BEFORE, CANCELLED, JUDGED, SO_FAR, UNMATCHED

NETTED = "return taken off an earlier sale"
_NOTHING = "1e-9"


def net_returns(engine: Engine, lines: Lines, demand: Lines, voided: str | None) -> Lines:
    """Stage the demand less the unmatched returns of `eoq_judged`, and `eoq_netted` with reasons.

    `demand` is what `cancel_returns` left of `lines`. `voided` is what follows FROM
    for the voided lines, if there are any.
    """
    keys = _keys(demand)
    key = ["product", *keys]
    instant = "moment" if "moment" in demand.columns else "date"
    added = listed(
        [*(f"{value} AS {name}" for name, value in keys.items()), f"{instant} AS instant"]
    )
    columns = listed(demand.columns)
    in_files = "line" in demand.columns  # Only their lines, in DuckDB, have the quicker ways.
    sold = f"eoq_near ANTI JOIN ({JUDGED}) USING (line)" if in_files else demand.table
    engine.stage("eoq_sold", f"SELECT {columns}, {added} FROM {sold}")
    engine.stage(
        "eoq_unmatched",
        f"SELECT {columns}, {added} FROM eoq_judged WHERE reason = '{UNMATCHED}'",
        keep=True,
    )
    engine.stage(
        "eoq_reach",
        f"SELECT {listed(key)}, MAX(instant) AS latest FROM eoq_unmatched GROUP BY {listed(key)}",
        keep=True,
    )
    reached = f"{joined_on('l', 'r', key)} AND l.instant <= r.latest AND l.quantity > 0"
    returns = "SELECT l.*, 0 AS undone FROM eoq_unmatched l"
    if voided:  # A credit note for a sale that is marked as reversed has nothing left to lower.
        returns = f"""SELECT l.*, COALESCE(v.undone, 0) AS undone FROM eoq_unmatched l
                      LEFT JOIN (SELECT DISTINCT product, {_listed_as(keys)}, quantity, 1 AS undone
                                 FROM {voided}) v
                      ON {joined_on("l", "v", key)} AND v.quantity = -l.quantity"""
    engine.stage(
        "eoq_pool",
        f"""SELECT l.*, 0 AS undone FROM eoq_sold l JOIN eoq_reach r ON {reached}
            UNION ALL {returns}""",
        keep=True,
    )
    _stage_netted(engine, demand, key)
    rest = f"eoq_sold l LEFT JOIN eoq_reach r ON {reached} WHERE r.product IS NULL"
    if in_files:
        settled = f"{JUDGED} UNION ALL SELECT line FROM eoq_pool"
        rest = f"{lines.table} l ANTI JOIN ({settled}) USING (line) WHERE quantity >= 0"
    kept = ["kept AS quantity" if name == "quantity" else name for name in demand.columns]
    engine.stage(
        "eoq_net",
        f"""SELECT {listed(demand.columns, "l")} FROM {rest}
            UNION ALL SELECT {listed(kept)} FROM eoq_netted WHERE reason IS NULL""",
    )
    return Lines("eoq_net", demand.columns)


def _keys(lines: Lines) -> dict[str, str]:
    """What a return shares with the sales that it may lower, none of it ever NULL."""
    shop = "location" if "location" in lines.columns else "0"
    if "customer" not in lines.columns:
        return {"sale_day": "date"} | ({"shop": shop} if "location" in lines.columns else {})
    return {
        "buyer": "COALESCE(customer, '')",
        "sale_day": "CASE WHEN customer IS NULL THEN CAST(date AS CHAR(10)) ELSE '' END",
        "shop": f"CASE WHEN customer IS NULL THEN {shop} ELSE -1 END",
    }


def _listed_as(keys: dict[str, str]) -> str:
    return listed([f"{value} AS {name}" for name, value in keys.items()])


def _stage_netted(engine: Engine, lines: Lines, key: list[str]) -> None:
    within = f"PARTITION BY {listed(key)}"
    stranger = "buyer = '' AND" if "buyer" in key else ""
    # Within an instant the largest sale comes last, and so is lowered first.
    order = ["instant", "CASE WHEN quantity < 0 THEN 1 ELSE 0 END", "quantity"]
    order += [f"COALESCE({name}, 0)" for name in lines.among("location", "price", "promotion")]
    order += [
        *(["COALESCE(basket, '')"] if "basket" in lines.columns else []),
        *lines.among("line"),
    ]
    engine.stage(
        "eoq_moves",
        # MariaDB gets a window wrong that stands within a condition.
        f"""SELECT t.*, CASE WHEN undone = 1 OR ({stranger} -quantity > largest) THEN 0
                             ELSE quantity END AS moved
            FROM (SELECT p.*, ROW_NUMBER() OVER ({within} ORDER BY {listed(order)}) AS turn,
                         MAX(quantity) OVER ({within}) AS largest FROM eoq_pool p) t""",
    )
    in_turn = f"{within} ORDER BY turn"
    engine.stage(
        "eoq_levels",
        f"""SELECT b.*, MIN(balance) OVER ({in_turn} DESC {SO_FAR}) - (balance - moved) AS standing,
                   COALESCE(MIN(balance) OVER ({in_turn} {BEFORE}), 0) AS lowest_before
            FROM (SELECT m.*, SUM(moved) OVER ({in_turn} {SO_FAR}) AS balance
                  FROM eoq_moves m) b""",
    )
    sold_before = "balance - moved - CASE WHEN lowest_before < 0 THEN lowest_before ELSE 0 END"
    engine.stage(
        "eoq_netted",
        f"""SELECT {listed(lines.columns)},
                   CASE WHEN standing < quantity - {_NOTHING} THEN standing
                        ELSE quantity END AS kept,
                   CASE WHEN quantity > 0 AND standing < {_NOTHING} THEN '{CANCELLED}'
                        WHEN moved < 0 AND {sold_before} > {_NOTHING} THEN '{NETTED}'
                        WHEN quantity < 0 THEN '{UNMATCHED}' END AS reason
            FROM eoq_levels""",
        keep=True,
    )
