"""A replay in sentences. All text is plain."""

import math

import pandas as pd

from eoq_core.inventory.terms import Terms
from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.text.plan_notes import assumed_cost_notes
from eoq_core.planning.replay.ordering import COVER
from eoq_core.planning.replay.outcome import ACTUAL, Replay
from eoq_core.planning.replay.window import ReplayWindow
from eoq_core.schema.names import listing, told_apart
from eoq_core.schema.notation import (
    UNKNOWN,
    count_text,
    money_text,
    share_text,
    span_text,
)
from eoq_core.schema.policy_names import DEFAULT, LOOKAHEAD
from eoq_core.schema.product_fields import TERM_FIELDS

# A smaller difference is no reason to change how one orders.
_NOTICEABLE = 0.01
# Below this share of the demand, assumed prices cannot turn a verdict, and are only listed.
_MATERIAL = 0.05
# With fewer deliveries, the share that came in time is mostly chance.
_FEWEST_CYCLES = 20
# A shortfall of more than this is a broken promise, and not the luck of one half year.
_PROMISE_KEPT_WITHIN = 0.03


def replay_headline(replay: Replay) -> str:
    ours, rule = replay.as_set(), replay.as_set(COVER)
    if not ours["demand"]:
        return f"Nothing sold in {_span(replay)}, so there is nothing to compare."
    stock = _stock_change(ours["stock_value"], rule["stock_value"])
    when = _span(replay) + (" and with the imagined delay" if replay.delay else "")
    theirs = served_text(rule["fill_rate"])
    return (
        f"Over {when}, the order list would have served {served_text(ours['fill_rate'])} "
        f"of demand with {stock} {cover_label(replay)}, which serves {theirs}."
    )


def loses(replay: Replay) -> bool:
    return bool(replay.as_set()["cost"] > (1 + _NOTICEABLE) * replay.as_set(COVER)["cost"])


def cost_verdict(replay: Replay, currency: str) -> str:
    ours, rule = replay.as_set()["cost"], replay.as_set(COVER)["cost"]
    amounts = f"{money_text(ours, currency)} against {money_text(rule, currency)}"
    if replay.share_at_assumed_prices > _MATERIAL:
        amounts += ", at prices or costs that are assumed"
    costs = "in lost margin, holding and ordering"
    if loses(replay):
        return f"The list loses to that rule: it would have cost {amounts} {costs}."
    if ours >= (1 - _NOTICEABLE) * rule:
        return f"The two would have cost about the same {costs}: {amounts}."
    return f"The list would have cost {share_text(1 - ours / rule)} less {costs}: {amounts}."


def promise_sentence(replay: Replay) -> str:
    ours = replay.as_set()
    if ours["cycles"] < _FEWEST_CYCLES:
        return "There were too few deliveries to check the service level."
    lasted = (
        f"Stock lasted until the delivery in {share_text(ours['achieved'])} of "
        f"{ours['cycles']:,} order cycles"
    )
    promised = share_text(ours["promised"])
    if ours["achieved"] >= ours["promised"] - _PROMISE_KEPT_WITHIN:
        return f"{lasted}, where the service level promised {promised}."
    short = f"{lasted}, short of the {promised} that the service level promised."
    if replay.is_mostly_on_calendar:
        return short
    return (
        f"{short} One cause is that, without order days, stock is already below its reorder point "
        "when the list is read. A higher level makes up for that."
    )


def substitutes_sentence(replay: Replay, currency: str) -> str:
    """What knowing about substitutes was worth."""
    if not replay.has_substitutes:
        return "No product has a known substitute, so the three policies order alike."
    ours, default = replay.as_set(), replay.as_set(DEFAULT)
    saved, gain = round(default["lost"] - ours["lost"]), default["cost"] - ours["cost"]
    if abs(saved) <= _NOTICEABLE * default["lost"]:
        return "Ordering ahead for substitutes made next to no difference in this time."
    sales = f"saved the sale of {count_text(saved)}"
    if saved < 0:
        sales = f"lost {count_text(-saved)} more"
    money = f"{money_text(abs(gain), currency)} {'less' if gain >= 0 else 'more'}"
    return f"Ordering ahead for substitutes {sales}, and cost {money} than the default."


def curve_sentence(replay: Replay) -> str:
    ours = replay.as_set()
    needed = replay.cover_stock_at(ours["fill_rate"])
    if not math.isnan(needed):
        change = _stock_change(needed, ours["stock_value"])
        return f"To serve as much, weeks of cover need {change} the list."
    tried = replay.settings[replay.settings["policy"] == COVER]
    if ours["fill_rate"] > tried["fill_rate"].max():
        return f"Not even {count_text(tried['cover_weeks'].max(), 'week')} of cover serve as much."
    return (
        f"Even {count_text(tried['cover_weeks'].min(), 'week')} of cover serve more than the list."
    )


def least_cost_sentence(replay: Replay, currency: str) -> str:
    ours, best = replay.as_set(), replay.at_least_cost
    if ours.name == best.name:
        return "Each product is ordered at the service level that costs least."
    gain = ours["cost"] - best["cost"]
    stock = _stock_change(best["stock_value"], ours["stock_value"])
    return (
        "With a service level for each product, from its margin and holding cost, the list would "
        f"have served {served_text(best['fill_rate'])} with {stock} now, and cost "
        f"{money_text(abs(gain), currency)} {'less' if gain >= 0 else 'more'}."
    )


def least_cost_doubts(replay: Replay) -> list[str]:
    terms = replay.record.terms
    return assumed_cost_notes(terms, terms.sources["service_level"] == "settings")


def replay_notes(replay: Replay, currency: str) -> list[str]:
    verdicts = [replay_headline(replay), cost_verdict(replay, currency), promise_sentence(replay)]
    return [*verdicts, *replay_assumptions(replay)]


def replay_assumptions(replay: Replay) -> list[str]:
    record, refreshing = replay.record, replay.refreshing
    window, total = record.window, replay.demand.sum()
    forecast = "month" if window.period == "month" else _interval(refreshing.forecast_days)
    factors = "once"
    if refreshing.factor_days < window.days:
        factors = f"every {_interval(refreshing.factor_days)}"
    factors = f", and the factors were estimated {factors}" if replay.has_substitutes else ""
    notes = [
        f"From {span_text(window.start, window.last)}, each order knew only the sales before it. "
        f"The forecast was renewed every {forecast}{factors}. "
        "Lead times, prices and groups are today's.",
        f"The rule tops up to {cover_label(replay)} on order days, or else once a week, at the "
        "average sales of 13 weeks. Where an order must last over two weeks, it adds those days.",
    ]
    if record.out.any():
        estimated = (replay.demand * record.out).sum() / max(total, 1e-9)
        notes.append(
            f"Demand on days out of stock is an estimate: {share_text(estimated)} of the whole. "
            "Where a shelf was empty all day, the supplier is taken not to have delivered. A "
            "delay that began before the shelf ran empty is not known, which flatters every policy."
        )
    elif not record.shows_shelves:
        notes.append(
            "No stock file shows when shelves were empty, so sales stand for demand. What was "
            "really lost is not counted."
        )
    if len(record.outages.series):
        notes.append("The list hears of each outage, and of when it will end, on its first day.")
    notes.append("Other deliveries come on time and in full, and nothing spoils.")
    if window.period != "day":
        notes.append(f"Each {window.period}'s sales are spread evenly over its days.")
    if (uncounted := int(pd.isna(record.counted[0]).sum())) > 0:
        notes.append(
            f"No count gives the opening stock of {uncounted:,} of the {len(record.counted[0]):,} "
            f"{_rows(record.terms)}. There, each policy starts with the stock that it aims at."
        )
    if replay.launch_units > _NOTICEABLE * total:
        notes.append(
            f"New products sold {share_text(replay.launch_units / total)} of the demand before "
            "they had a forecast. It counts as served under every policy."
        )
    sources = record.terms.sources[["lead_time", "price", "cost", "holding_cost"]]
    counts = (sources == "assumed").sum()
    if assumed := [f"{TERM_FIELDS[n].label.lower()} for {c:,}" for n, c in counts.items() if c]:
        notes.append(f"Assumed, among {len(sources):,} {_rows(record.terms)}: {listing(assumed)}.")
    return notes


def worst_sentence(replay: Replay) -> str:
    table = replay.against_cover
    worse = int((table["extra_cost"] > 0).sum())
    rows = _rows(replay.record.terms)
    if not worse:
        return f"The list would have cost no more than {cover_label(replay)} on any product."
    return f"The list would have cost more than the rule on {worse:,} of {len(table):,} {rows}."


def waiting_sentence(terms: Terms, window: ReplayWindow) -> str:
    return (
        f"See what the order list would have done from {span_text(window.start, window.last)}. "
        f"With {len(terms.stated):,} {_rows(terms)}, that takes a minute or more."
    )


def delay_sentence(replay: Replay) -> str:
    if (delay := replay.delay) is None:
        return ""
    label = product_labels(replay)[delay.product]
    return f"Imagined: no delivery of {label} from {span_text(delay.start, delay.last)}."


def product_labels(replay: Replay) -> dict[str, str]:
    """By code, the busiest first."""
    rows = replay.record.terms.stated.iloc[replay.busiest_first]
    names = zip(rows["product"], rows["name"], strict=True)
    return told_apart({code: " ".join(name.split()) or code for code, name in names})


def policy_label(replay: Replay, policy: str) -> str:
    names = {COVER: cover_label(replay), ACTUAL: "What really happened"}
    label = names.get(policy) or POLICY_STYLES[policy].label
    return f"{label} (the order list)" if policy == LOOKAHEAD else label


def cover_label(replay: Replay) -> str:
    return f"{count_text(replay.as_set(COVER)['cover_weeks'], 'week')} of cover"


def served_text(share: float) -> str:
    """To a tenth of a percent, since policies differ by less than a whole one."""
    if math.isnan(share):
        return UNKNOWN
    return "100%" if share >= 1 else f"{min(share, 0.999):.1%}"


def _span(replay: Replay) -> str:
    window = replay.record.window
    if window.period == "month":
        return f"the last {count_text(round(window.days / 30.4), 'month')}"
    weeks = window.days // 7 if window.days % 7 == 0 or window.days > 70 else 0
    return f"the last {count_text(weeks, 'week') if weeks else count_text(window.days, 'day')}"


def _rows(terms: Terms) -> str:
    return "products" if terms.stated["product"].is_unique else "products and locations"


def _interval(days: int) -> str:
    return "week" if days == 7 else count_text(days / 7, "week")


def _stock_change(amount: float, other: float) -> str:
    """Such as "18% less stock than"."""
    if abs(amount - other) <= _NOTICEABLE * other:
        return "the same stock as"
    if not other:
        return "more stock than"
    return (
        f"{share_text(abs(amount / other - 1))} {'less' if amount < other else 'more'} stock than"
    )
