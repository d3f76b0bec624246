"""Step 5's table of orders, and its formulas with this case's numbers. All text is plain."""

from statistics import NormalDist

import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.sums import PrintedOrder, PrintedPoint, exact_text
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import on, order_advice, order_units
from eoq_core.schema.names import listing
from eoq_core.schema.notation import UNKNOWN, count_text, quantity_text, share_text
from eoq_core.simulation.advice import Advice
from eoq_core.simulation.advised_orders import AdvisedOrder
from eoq_core.simulation.scenario import Scenario

ORDER, CHANGE, EARLIER = "Order (units)", "What changes", "Before that (units)"
STOCK, POINT = "Stock then (units)", "Reorder point then (units)"
WORD_COLUMNS = (ORDER, CHANGE, EARLIER)


def printed_order(advice: Advice, code: str) -> PrintedOrder:
    index, rules = advice.scenario.codes.index(code), advice.simulation.experiment.problem.rules
    return PrintedOrder.of(advice.orders[code], is_loose=rules.pack_size[index] < 1)


def reorder_advice_table(advice: Advice) -> pd.DataFrame:
    """Each product's order that changes, or else its next, with the stock that calls for it."""
    scenario, rows = advice.scenario, []
    for code, order in advice.orders.items():
        printed, is_due = printed_order(advice, code), order.period is not None
        points = _arrow(exact_text(printed.usual), exact_text(printed.point))
        rows.append(
            {
                "Product": scenario.label(code),
                ORDER: _order(scenario, order),
                CHANGE: change_words(scenario, order).capitalize() or UNKNOWN,
                STOCK: exact_text(printed.stock) if is_due else UNKNOWN,
                POINT: points if is_due else UNKNOWN,
                EARLIER: _earlier(scenario, order),
                "EOQ (units)": _arrow(*map(quantity_text, advice.eoq(code))),
            }
        )
    filled = [name for name in rows[0] if any(row[name] != UNKNOWN for row in rows)]
    return pd.DataFrame(rows, columns=filled)


def change_words(scenario: Scenario, order: AdvisedOrder) -> str:
    """How an order differs from the one that it is compared with; empty if it does not."""
    if not order.changed_by:
        return ""
    if order.usual_period is None:
        change = "an extra order"
    elif order.usual_period == order.period:
        change = f"{order_units(order.quantity - order.usual_quantity)} more"
    else:
        change = f"{count_text(order.usual_period - order.point.period, scenario.period)} earlier"
    return f"{change}, because of the outage" if order.changed_by == "outage" else change


def review_note(advice: Advice) -> str:
    """The terms of step 5's table, and why an order is not the size of the EOQ beside it."""
    notes = [
        "Stock is what is on hand and on order. Order when it falls to the reorder point. "
        "An arrow leads from the usual figure to the new one."
    ]
    if any(product.forecast for product in advice.scenario.products):
        notes.append("The points follow the forecast, so they change from day to day.")
    with_eoq = [code for code in advice.orders if pd.notna(advice.eoq(code)[0])]
    if with_eoq:
        notes.append(_eoq_note(advice, advice.lead if advice.lead in with_eoq else with_eoq[0]))
    return " ".join(notes)


def reorder_working(advice: Advice, code: str) -> list[str]:
    """Step 5's formulas for one product, on the day of its order."""
    scenario, order = advice.scenario, advice.orders[code]
    point, printed = order.point, PrintedPoint.of(order.point)
    product = scenario.products[scenario.codes.index(code)]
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
    elif rise := printed.point - printed.usual:
        lines.append(
            f"New reorder point: {exact_text(printed.usual)} + {exact_text(rise)} for the buyers "
            f"who are expected to move here in that time = {exact_text(printed.point)}"
        )
    lines.append(_order_working(advice, code))
    if point.safety_stock > TOLERANCE:
        lines.append(_safety_working(advice, code, printed))
    if pd.notna(advice.eoq(code)[0]):
        lines.append(_eoq_working(advice, code))
    return lines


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
    if scenario.products[scenario.codes.index(order.product)].on_hold:
        return "On hold: see Orders"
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
    index, rules = scenario.codes.index(code), advice.simulation.experiment.problem.rules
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
    index, stockout = scenario.codes.index(code), advice.stockout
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
    index, rules = advice.scenario.codes.index(code), advice.simulation.experiment.problem.rules
    product = advice.scenario.products[index]
    note = "The EOQ is the order size that costs least to order and hold, and is for comparison."
    if rules.up_to[index]:
        return f"{note} {product.label} is filled up to its reorder point on each order day."
    if "order_quantity" in product.assumed:
        reason = "that is assumed, until you enter its order quantity under Product terms"
    elif product.order_quantity:
        reason = "that is its order quantity under Product terms"
    else:
        reason = "that is its usual EOQ"
    if rules.lot[index] > rules.order_quantity[index] + TOLERANCE:
        reason += ", raised to whole packs and any minimum"
    return f"{note} {product.label} is ordered {count_text(rules.lot[index])} at a time: {reason}."


def _safety_working(advice: Advice, code: str, printed: PrintedPoint) -> str:
    scenario, point = advice.scenario, advice.orders[code].point
    product = scenario.products[scenario.codes.index(code)]
    level, safety = product.service_level or scenario.service_level, exact_text(printed.safety)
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
