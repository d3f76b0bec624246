"""Step 5's table of orders, and its formulas with this case's numbers. All text is plain."""

from statistics import NormalDist

import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.stockout import LARGE_GROUP, event_noun
from eoq_core.output.text.sums import PrintedOrder, PrintedPoint, exact_text
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import on, order_advice, order_units
from eoq_core.schema.events import DELIST
from eoq_core.schema.names import listing
from eoq_core.schema.notation import UNKNOWN, count_text, quantity_text, share_text, whole_level
from eoq_core.simulation.advice import Advice
from eoq_core.simulation.advised_orders import AdvisedOrder, ReorderPoint
from eoq_core.simulation.scenario import Scenario

ORDER, CHANGE, EARLIER = "Order (units)", "What changes", "Before that (units)"
STOCK, POINT = "Stock then (units)", "Reorder point then (units)"
SUPPLIER, EOQ = "From", "EOQ (units)"
WORD_COLUMNS = (ORDER, CHANGE, EARLIER, SUPPLIER)
# With more products, the EOQ and the earlier orders are left to the formulas and the curves.
MOST_IN_FULL = 6


def printed_order(advice: Advice, code: str) -> PrintedOrder:
    index, rules = advice.scenario.index(code), advice.simulation.experiment.problem.rules
    return PrintedOrder.of(advice.orders[code], is_loose=rules.pack_size[index] < 1)


def reorder_advice_table(advice: Advice) -> pd.DataFrame:
    """Each product's order that changes, or else its next, with the stock that calls for it."""
    scenario, rows = advice.scenario, []
    for order in _listed(advice):
        code, is_due = order.product, order.period is not None
        printed = printed_order(advice, code)
        points = _arrow(exact_text(printed.usual), exact_text(printed.point))
        row = {
            "Product": scenario.label(code),
            SUPPLIER: scenario.products[scenario.index(code)].supplier or UNKNOWN,
            ORDER: _order(scenario, order),
            CHANGE: change_words(scenario, order).capitalize() or UNKNOWN,
            STOCK: exact_text(printed.stock) if is_due else UNKNOWN,
            POINT: points if is_due else UNKNOWN,
        }
        if len(advice.orders) <= MOST_IN_FULL:
            row[EARLIER] = _earlier(scenario, order)
            row[EOQ] = _arrow(*map(quantity_text, advice.eoq(code)))
        rows.append(row)
    table = pd.DataFrame(rows)
    if len(advice.orders) <= MOST_IN_FULL or table[SUPPLIER].nunique() < 2:
        table = table.drop(columns=SUPPLIER)
    return table.loc[:, (table != UNKNOWN).any()]


def _listed(advice: Advice) -> list[AdvisedOrder]:
    """Of a large group, only what the advice is about."""
    if len(advice.orders) <= LARGE_GROUP:
        return list(advice.orders.values())
    return [*advice.changes, *advice.cutbacks] or [advice.orders[advice.lead]]


def change_words(scenario: Scenario, order: AdvisedOrder) -> str:
    """How an order differs from the one that it is compared with; empty if it does not."""
    if not order.changed_by:
        return ""
    if order.usual_period is None:
        change = "an extra order"
    elif order.usual_period == order.period:
        units = order_units(abs(order.quantity - order.usual_quantity))
        change = f"{units} {'fewer' if order.is_less else 'more'}"
    else:
        periods = count_text(abs(order.usual_period - order.point.period), scenario.period)
        change = f"{periods} {'later' if order.is_less else 'earlier'}"
    return f"{change}, because of {_cause(scenario)}" if order.changed_by == "outage" else change


def _cause(scenario: Scenario) -> str:
    nouns = {event_noun(each) for each in scenario.tried_events}
    if not nouns:
        return "the outage"
    return f"the {nouns.pop()}" if len(nouns) == 1 and not scenario.outages else "the events"


def review_note(advice: Advice) -> str:
    """The terms of step 5's table, and why an order is not the size of the EOQ beside it."""
    notes = [
        "Stock is what is on hand and on order. Order when it falls to the reorder point. "
        "An arrow leads from the usual figure to the new one."
    ]
    if any(product.is_forecast for product in advice.scenario.products):
        notes.append("The points follow the forecast, so they change from day to day.")
    if unlisted := len(advice.orders) - len(_listed(advice)):
        notes.append(f"The advice changes no order of {count_text(unlisted, 'other product')}.")
    if len(advice.orders) > MOST_IN_FULL:
        return " ".join(notes)
    with_eoq = [code for code in advice.orders if pd.notna(advice.eoq(code)[0])]
    if with_eoq:
        notes.append(_eoq_note(advice, advice.lead if advice.lead in with_eoq else with_eoq[0]))
    return " ".join(notes)


def reorder_working(advice: Advice, code: str) -> list[str]:
    """Step 5's formulas for one product, on the day of its order."""
    scenario, order = advice.scenario, advice.orders[code]
    point, printed = order.point, PrintedPoint.of(order.point)
    product = scenario.products[scenario.index(code)]
    covered = "until an order can arrive"
    if point.protection > product.lead_time:
        covered = "until an order placed at the next chance could arrive"
    lines = [
        f"Reorder point = what sells {covered} + safety stock",
        f"Usual reorder point {on(scenario, point.period)}: {printed.usual_sum(scenario.period)}",
    ]
    if point.inflows:
        lines.append(f"New demand: {new_demand_working(scenario, order)}")
        lines.append(f"New reorder point: {printed.new_sum(scenario.period)}")
    elif rises := _rises(scenario, point):
        working = f"{exact_text(printed.usual)} {rises} = {exact_text(printed.point)}"
        lines.append(f"New reorder point: {working}")
    lines.append(_order_working(advice, code))
    if point.safety_stock > TOLERANCE:
        lines.append(_safety_working(advice, code, printed))
    if pd.notna(advice.eoq(code)[0]):
        lines.append(_eoq_working(advice, code))
    return lines


def _rises(scenario: Scenario, point: ReorderPoint) -> str:
    """What lies between the usual point and the new one, in whole units that add up."""
    nouns = {event_noun(each) for each in scenario.tried_events if each.kind != DELIST}
    stages = {
        f"for the {nouns.pop() if len(nouns) == 1 else 'events'}": point.planned,
        "to last until deliveries resume": point.planned + point.ahead,
        "for the buyers who are expected to move here in that time": point.new,
    }
    parts, before = [], whole_level(point.usual)
    for reason, level in stages.items():
        if rise := whole_level(level) - before:
            parts.append(f"{'+' if rise > 0 else '−'} {exact_text(abs(rise))} {reason}")
        before += rise
    return " ".join(parts)


def new_demand_working(scenario: Scenario, order: AdvisedOrder) -> str:
    printed = PrintedPoint.of(order.point)
    moves = [
        f"{printed.share_text(at)} of {exact_text(demand)} from {scenario.label(inflow.product)}"
        for at, (inflow, demand) in enumerate(
            zip(order.point.inflows, printed.their_demands, strict=True)
        )
    ]
    total = f"{exact_text(printed.new_demand)} a {scenario.period}"
    return f"{' + '.join([exact_text(printed.demand), *moves])} = {total}"


def _order(scenario: Scenario, order: AdvisedOrder) -> str:
    if scenario.products[scenario.index(order.product)].on_hold:
        return "On hold: see Orders"
    delisted = (each.product for each in scenario.events if each.kind == DELIST)
    if order.period is None and order.product in delisted:
        return "None, as it is delisted"
    words = order_advice(scenario, order.period, order.quantity)
    if order.held_until is None:
        return words
    if order.held_until >= scenario.periods:
        return f"{words}, but it will be held"
    return f"{words}, to come {on(scenario, order.held_until + 1)}"


def _earlier(scenario: Scenario, order: AdvisedOrder) -> str:
    orders = [
        f"{order_units(units)} {on(scenario, period) if period else 'now'}"
        for period, units in order.earlier.items()
    ]
    if len(orders) > 2:
        return f"{orders[0]}, and {len(orders) - 1} more orders"
    return listing(orders) if orders else UNKNOWN


def _order_working(advice: Advice, code: str) -> str:
    scenario, order, printed = advice.scenario, advice.orders[code], printed_order(advice, code)
    index, rules = scenario.index(code), advice.simulation.experiment.problem.rules
    stock, point, units = map(exact_text, (printed.stock, printed.point, printed.quantity))
    if order.period is None:
        return f"Stock on hand and on order is {stock}. {_order(scenario, order)}."
    side = "at" if printed.stock == printed.point else "below"
    sentence = f"Stock on hand and on order is then {stock}, which is {side} {point}."
    if not rules.up_to[index]:
        lot = order_units(rules.lot[index])
        times = order.quantity / rules.lot[index]
        if abs(times - round(times)) < TOLERANCE and times > 1:
            return f"{sentence} Order {round(times)} × the usual {lot} = {units}."
        if lot != units:
            return f"{sentence} Order {units}: the usual {lot} at a time, within packs and limits."
        return f"{sentence} Order the usual {units}."
    gap = printed.point - printed.stock - order.forgone
    lost = f" − {exact_text(order.forgone)} lost before it comes" if order.forgone else ""
    sentence += f" Order {point} − {stock}{lost} = {exact_text(gap)}"
    if exact_text(gap) == units:
        return f"{sentence}."
    return f"{sentence}, {'rounded up' if printed.quantity > gap else 'cut by a limit'} to {units}."


def _eoq_working(advice: Advice, code: str) -> str:
    scenario, (usual, new) = advice.scenario, advice.eoq(code)
    index, stockout = scenario.index(code), advice.stockout
    product, rate = scenario.products[index], f"a {scenario.period}"
    working = (
        "EOQ = √(2 × yearly demand × order cost ÷ holding cost). At step 4's usual demand, that is "
        f"√(2 × {stockout.demand[index]:,.4g} {rate} × {scenario.periods_a_year:.4g} × "
        f"{product.order_cost:,.4g} ÷ {product.holding_cost:,.4g}) ≈ {count_text(usual)}"
    )
    if quantity_text(usual) == quantity_text(new):
        return working
    return f"{working}, and {quantity_text(new)} at {stockout.new_demand[index]:,.4g} {rate}"


def _eoq_note(advice: Advice, code: str) -> str:
    index, rules = advice.scenario.index(code), advice.simulation.experiment.problem.rules
    product, label = advice.scenario.products[index], advice.scenario.label(code)
    note = "The EOQ is the order size that costs least to order and hold, and is for comparison."
    if rules.up_to[index]:
        return f"{note} {label} is filled up to its reorder point on each order day."
    if "order_quantity" in product.assumed:
        reason = "that is assumed, until you enter its order quantity under Product terms"
    elif product.order_quantity:
        reason = "that is its order quantity under Product terms"
    else:
        reason = "that is its usual EOQ"
    if rules.lot[index] > rules.order_quantity[index] + TOLERANCE:
        reason += ", raised to whole packs and any minimum"
    return f"{note} {label} is ordered {count_text(rules.lot[index])} at a time: {reason}."


def _safety_working(advice: Advice, code: str, printed: PrintedPoint) -> str:
    scenario, point = advice.scenario, advice.orders[code].point
    product = scenario.products[scenario.index(code)]
    level, safety = product.service_level or scenario.service_level, exact_text(printed.safety)
    if product.safety_stock and point.safety_stock <= product.safety_stock + TOLERANCE:
        return f"Safety stock = {safety} units, which is the least that its terms allow"
    if product.forecast:
        return (
            f"Safety stock = {safety} units: with it, the forecast gives a {share_text(level)} "
            "chance of lasting until the delivery"
        )
    return (
        f"Safety stock = z at {share_text(level)} × spread of demand × √{scenario.period}s = "
        f"{NormalDist().inv_cdf(level):.4f} × {product.demand_sd:,.6g} × √{point.protection:g} "
        f"≈ {figure_text(point.safety_stock)} units"
    )


def _arrow(before: str, after: str) -> str:
    return before if before == after else f"{before} → {after}"
