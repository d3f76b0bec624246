"""What to order today, for every product and location."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.inventory.terms import SERVICE_LEVEL, TERM_FIELDS, Terms
from eoq_core.planning.blocks import ABSENT, Catalogue
from eoq_core.planning.links import Links
from eoq_core.planning.projection import project_stock
from eoq_core.planning.reasons import write_reasons
from eoq_core.planning.supply import (
    Scope,
    as_good_as_begun,
    order_totals,
    picked_up_outages,
    place_orders,
    place_outages,
)
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import NO_LOCATION, Sales
from eoq_core.schema.tables import empty_table
from eoq_core.simulation.engine import order_size
from eoq_core.simulation.scenario import FRESH_DAYS
from eoq_core.steps.step5_reorder import TOLERANCE, round_up_order, units_to_expedite

ORDER_POLICIES = ("default", "adjusted", "lookahead")
ACTIONS = ("order now", "expedite", "order later", "none")
COLUMNS = [
    *("product", "position", "reorder_point", "new_reorder_point", "order_now", "order_by"),
    *("reason", "location", "name", "supplier", "action", "on_hand", "on_order", "demand"),
    *("lead_time", "safety_stock", "order_quantity", "raw_quantity", "pack_size", "min_order"),
    *("packs", "lot", "due", "uncovered_from", "uncovered_to", "uncovered_days", "expedite"),
    *("outage", "buyers_from", "assumed", "stock_assumed"),
]
_OLD_SALES_DAYS = 70
_DECIDING_TERMS = ("on_hand", "demand", "lead_time", "order_quantity")


@dataclass(frozen=True, eq=False)
class OrderPlan:
    """The order list for one day."""

    table: pd.DataFrame
    """COLUMNS for each product and location, in units: most urgent first, assumed stock last."""
    outages: pd.DataFrame
    """`product, location, kind, start, end`: those entered, and `overdue` and `gap` picked up."""
    notes: tuple[str, ...]
    """What was left out or is in doubt, as sentences."""
    today: date


def for_export(table: pd.DataFrame) -> pd.DataFrame:
    """Rows of a plan's table as they are printed: without `location` if there is none."""
    return table if (table["location"] != NO_LOCATION).any() else table.drop(columns="location")


def without_guesses(table: pd.DataFrame) -> pd.DataFrame:
    """Rows of a plan for a person to act on: assumed stock, and what follows from it, is blank."""
    guessed = table["stock_assumed"]
    amounts = ["order_now", "raw_quantity", "packs", "expedite", "uncovered_days"]
    others = ["on_hand", "position", "order_by", "due", "uncovered_from", "uncovered_to"]
    return table.assign(
        **{name: table[name].mask(guessed, 0.0) for name in amounts},
        **{name: table[name].mask(guessed) for name in others},
    )


def as_open_orders(table: pd.DataFrame) -> pd.DataFrame:
    """The orders table that results from placing the orders in these rows of a plan."""
    placed = table.loc[table["order_now"] > 0, ["product", "order_now", "due", "location"]]
    return placed.rename(columns={"order_now": "quantity"}).reset_index(drop=True)


def plan_orders(
    terms: Terms,
    factors: pd.DataFrame,
    *,
    orders: pd.DataFrame | None = None,
    outages: pd.DataFrame | None = None,
    today: date,
    location: str | None = None,
    policy: str = "lookahead",
    service_level: float = SERVICE_LEVEL,
    progress: Progress = silent,
) -> OrderPlan:
    """Review every product as the simulation does in period 0, and follow it from there.

    A `location` limits the plan to its rows, which come out the same as in the whole plan.
    """
    if policy not in ORDER_POLICIES:
        raise InputError(f"'{policy}' is no policy. Use one of: {', '.join(ORDER_POLICIES)}.")
    scope = Scope.of(terms, today, location)
    values, links = scope.terms.values, Links.between(terms.products, factors)
    placed, known = place_orders(orders, scope), place_outages(outages, scope)
    catalogue = Catalogue(values, links, service_level, placed.table)
    totals = order_totals(placed.table, values.index)
    found = picked_up_outages(catalogue.group, catalogue.column("on_hand"), totals, known.table)
    all_outages = pd.concat([known.table, found], ignore_index=True)

    in_sight = as_good_as_begun(all_outages, catalogue.group, totals)
    projection = project_stock(catalogue, in_sight, policy, _half(progress, 0.0))
    stock_age = (pd.Timestamp(today) - values["counted"]).dt.days
    facts = pd.concat(
        [values, totals, projection, _first_outages(all_outages, values.index)], axis=1
    )
    facts = facts.assign(
        **_quantities(catalogue, projection),
        **_causes(facts, factors),
        assumed=_assumed_terms(scope.terms.sources, stock_age > FRESH_DAYS),
        # After a recall the shelf is empty, whatever was assumed to be on it.
        stock_assumed=(scope.terms.sources["on_hand"] == "assumed") & (facts["written_off"] == 0),
        held_until=_held_until(in_sight, values.index),
        unplaced=values["product"].isin(placed.left_out["product"]),
        stock_age=stock_age,
    )
    facts["reason"] = write_reasons(facts, today, _half(progress, 0.5))
    notes = (*_stock_notes(facts), *placed.notes, *known.notes, *links.notes, *terms.notes)
    return OrderPlan(_table(facts, today), _dated(all_outages, values, today), notes, today)


def old_sales_notes(sales: Sales | None, today: date) -> list[str]:
    """A warning if demand is measured on sales that ended long ago."""
    if sales is None or sales.totals.empty:
        return []
    last = sales.totals["date"].max()
    if (pd.Timestamp(today) - last).days <= _OLD_SALES_DAYS:
        return []
    return [f"The sales end on {last:%Y-%m-%d}, so demand may have changed. Add newer sales."]


def usual_levels(terms: Terms, service_level: float = SERVICE_LEVEL) -> pd.DataFrame:
    """`product, location, demand, reorder_point, lot` as a plan has them, without simulating."""
    links = Links.between(terms.products, empty_table("factors"))
    catalogue = Catalogue(terms.values, links, service_level, pd.DataFrame())
    levels = terms.values[["product", "location", "demand"]]
    return levels.assign(reorder_point=catalogue.group.usual_point, lot=catalogue.lot)


def _half(progress: Progress, start: float) -> Progress:
    return lambda share, doing: progress(start + share / 2, doing)


def _quantities(catalogue: Catalogue, projection: pd.DataFrame) -> dict[str, np.ndarray]:
    group, pack_size = catalogue.group, catalogue.column("pack_size")
    position, point = projection["position"].to_numpy(), projection["point"].to_numpy()
    raw_lot = catalogue.column("order_quantity")
    # Rounded lots, as simulated, unless rounding the whole order once needs fewer units.
    by_lot, raw = (order_size(group, position, point, lot) for lot in (catalogue.lot, raw_lot))
    at_once = round_up_order(raw, pack_size, catalogue.column("min_order"))
    raw = np.where(by_lot < at_once, np.round(by_lot / catalogue.lot) * raw_lot, raw)
    rounded = np.minimum(by_lot, at_once)
    return {
        "safety_stock": group.safety_stock,
        "reorder_point": group.usual_point,
        "new_reorder_point": point,
        "raw_quantity": raw,
        "order_now": rounded,
        "packs": rounded / np.where(pack_size > 0, pack_size, np.nan),
        "expedite": units_to_expedite(projection["uncovered_units"], pack_size),
        "lot": catalogue.lot,
        "transit": group.transit,
    }


def _first_outages(outages: pd.DataFrame, rows: pd.Index) -> pd.DataFrame:
    """For each row, the outage that a planner thinks of first: the earliest, then the longest."""
    first = outages.sort_values(["start", "end"], ascending=[True, False]).drop_duplicates("row")
    return first.set_index("row").reindex(rows).fillna({"kind": ""}).add_prefix("outage_")


def _held_until(outages: pd.DataFrame, rows: pd.Index) -> pd.Series:
    """The last day on which each row's supplier is known or taken not to deliver; else 0."""
    in_force = outages[(outages["start"] == 0) & (outages["kind"] != "gap")]
    return in_force.groupby("row")["end"].max().reindex(rows, fill_value=0.0)


def _causes(facts: pd.DataFrame, factors: pd.DataFrame) -> dict[str, np.ndarray]:
    """The product that sends each row most buyers: its name, and what is known of it."""
    caused = facts["cause"] != ABSENT
    source = facts[["product", "name", "on_hand", "written_off"]].iloc[facts["cause"]]
    basis = factors.get("kind", pd.Series("", index=factors.index))
    guesses = pd.MultiIndex.from_frame(factors.loc[basis == "assumed", ["from", "to"]])
    label = source["name"].where(source["name"] != "", source["product"])
    return {
        "cause_name": np.where(caused, label, ""),
        "cause_empty": (source["on_hand"] - source["written_off"] <= TOLERANCE).to_numpy(),
        "cause_assumed": pd.MultiIndex.from_arrays([source["product"], facts["product"]]).isin(
            guesses
        ),
    }


def _assumed_terms(sources: pd.DataFrame, old_count: pd.Series) -> np.ndarray:
    """For each row, the assumed terms that decide its order, such as "on hand, lead time"."""
    labels, codes = [""], np.zeros(len(sources), dtype=int)
    for field in _DECIDING_TERMS:
        assumed = (sources[field] == "assumed") | (old_count & (field == "on_hand"))
        codes += len(labels) * assumed.to_numpy()
        word = TERM_FIELDS[field].label.lower()
        labels += [f"{before}, {word}" if before else word for before in labels]
    return np.array(labels, dtype=object)[codes]


def _stock_notes(facts: pd.DataFrame) -> list[str]:
    notes, old = [], facts["stock_age"] > FRESH_DAYS
    if assumed := (facts["assumed"].str.contains("on hand") & ~old).sum():
        notes.append(
            f"Stock on hand is assumed for {assumed:,} of {len(facts):,} rows. Add the units on "
            "hand, in a stock or products file, before you order from them."
        )
    if old.any():
        notes.append(
            f"The stock figures of {old.sum():,} of {len(facts):,} rows are from "
            f"{facts.loc[old, 'counted'].max():%Y-%m-%d} or earlier, and later sales are not "
            "taken off. Add a newer stock file."
        )
    return notes


def _table(facts: pd.DataFrame, today: date) -> pd.DataFrame:
    ordering, short = facts["order_now"] > 0, facts["expedite"] > 0
    urgency = np.select([ordering, short, facts["order_day"] < np.inf], [0, 1, 2], 3)
    # An order that its supplier will hold back can wait for those that will come.
    held = ordering & (facts["held_until"] >= facts["transit"])
    raised = facts["new_reorder_point"] > facts["reorder_point"] + TOLERANCE
    usable = np.maximum(facts["on_hand"], 0.0) - facts["written_off"]
    needed = facts["new_reorder_point"] - facts["safety_stock"]
    slack = ((usable - needed) / facts["demand"]).fillna(np.inf)
    first_day = facts["order_day"].where(urgency == 2, facts["uncovered_first"])
    table = facts.assign(
        on_hand=usable,
        outage=facts["outage_kind"],
        buyers_from=facts["cause_name"].where(raised, ""),
        action=np.array(ACTIONS, dtype=object)[urgency],
        order_by=_dates(today, facts["order_day"]),
        due=_dates(today, np.maximum(facts["transit"], facts["held_until"] + 1).where(ordering)),
        uncovered_from=_dates(today, facts["uncovered_first"]),
        uncovered_to=_dates(today, facts["uncovered_last"]),
    )[COLUMNS]
    numbers = table.select_dtypes("number").round(6)
    # Dates from assumed stock say nothing. Worth counting first: what an outage touches, and sells.
    guessed, touched = facts["stock_assumed"], raised | (facts["outage_kind"] != "")
    to_count = (-facts["demand"] * guessed, guessed & ~touched, guessed & (urgency > 1), guessed)
    ranked = np.lexsort((slack, first_day, held, urgency, *to_count))
    return table.assign(**numbers).iloc[ranked].reset_index(drop=True)


def _dated(outages: pd.DataFrame, values: pd.DataFrame, today: date) -> pd.DataFrame:
    named = outages.join(values[["product", "location"]], on="row")
    dates = {name: _dates(today, named[name]) for name in ("start", "end")}
    return named[["product", "location", "kind"]].assign(**dates)


def _dates(today: date, days: pd.Series) -> pd.Series:
    return pd.Timestamp(today) + pd.to_timedelta(days.replace(np.inf, np.nan), unit="D")
