"""The rules of a period, written a second time with plain loops, to check the engine against."""


def reference_run(scenario, policy):
    """Levels by period, and units lost, of each product, for steady demand."""
    terms = {product.product: product for product in scenario.products}
    share = {(factor.from_, factor.to): factor.factor for factor in scenario.factors}
    stock = {code: product.on_hand for code, product in terms.items()}
    orders = [(order.product, order.due, order.quantity) for order in scenario.open_orders]
    levels, lost = {code: [] for code in terms}, dict.fromkeys(terms, 0)
    for now in range(scenario.periods + 1):
        held = {each.product for each in scenario.outages if each.start <= now <= each.end}
        for each in scenario.outages:
            if each.kind == "recall" and each.start == now:
                stock[each.product] = 0
        for order in list(orders):
            if order[1] <= now and order[0] not in held:
                stock[order[0]] += order[2]
                orders.remove(order)
        if now:
            _sell(terms, share, stock, lost)
        for code, product in terms.items():
            demand = product.demand
            if policy == "adjusted":
                empty = [other for other in terms if stock[other] < 1e-9]
                demand += sum(share.get((out, code), 0) * terms[out].demand for out in empty)
            position = stock[code] + sum(order[2] for order in orders if order[0] == code)
            while position <= demand * product.lead_time + 1e-9:
                orders.append((code, now + product.lead_time, product.order_quantity))
                position += product.order_quantity
            levels[code].append(stock[code])
    return levels, lost


def _sell(terms, share, stock, lost):
    unmet = {code: max(product.demand - stock[code], 0) for code, product in terms.items()}
    for code, product in terms.items():
        stock[code] = max(stock[code] - product.demand, 0)
        lost[code] += unmet[code]
    for substitute in terms:
        asking = {code: unmet[code] * share.get((code, substitute), 0) for code in terms}
        asked = sum(asking.values())
        served = min(asked, stock[substitute])
        stock[substitute] -= served
        for code in terms:
            lost[code] -= asking[code] * served / asked if asked else 0
