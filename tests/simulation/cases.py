"""Scenarios for the simulation's tests."""

from hypothesis import strategies as st

from eoq_core.paths import DATA
from eoq_core.simulation.scenario import Scenario, load_scenario

PUBLISHED_FILE = DATA / "published-example.json"
PUBLISHED = load_scenario(PUBLISHED_FILE)
CONSERVING = PUBLISHED.changed(bookkeeping="conserving")


def product(code, **terms):
    usual = {"demand": 10, "on_hand": 100, "lead_time": 3, "order_quantity": 100}
    return {"product": code, **usual, **terms}


def factor(source, target, share, **more):
    return {"from": source, "to": target, "factor": share, **more}


def outage(code, start, end, **more):
    return {"product": code, "start": start, "end": end, **more}


def scenario(*products, **fields):
    return Scenario.checked({"periods": 20, "products": products, **fields})


def with_terms(base, **terms):
    return base.changed(products=[each.changed(**terms) for each in base.products])


@st.composite
def scenarios(draw, noisy=False):
    """Small groups with several outages and open orders. Halves and eighths keep floats exact."""
    codes = list("ABCD"[: draw(st.integers(1, 4))])
    periods, any_code = st.integers(0, 22), st.sampled_from(codes)
    products = [
        product(
            code,
            demand=draw(st.integers(1, 40)) / 2,
            demand_sd=draw(st.integers(0, 15)) if noisy else 0,
            on_hand=draw(st.integers(0, 150)),
            lead_time=draw(st.integers(1, 6)),
            order_quantity=draw(st.integers(3, 90)),
        )
        for code in codes
    ]
    pairs = [(source, target) for source in codes for target in codes if source != target]
    outages = [
        outage(
            draw(any_code),
            start,
            start + draw(st.integers(0, 9)),
            expected_end=start + draw(st.integers(0, 9)),
            kind=draw(st.sampled_from(["delay", "recall"])),
        )
        for start in draw(st.lists(periods, max_size=3))
    ]
    open_orders = [
        {"product": draw(any_code), "quantity": draw(st.integers(1, 50)), "due": due}
        for due in draw(st.lists(st.integers(1, 40), max_size=2))
    ]
    return scenario(
        *products,
        factors=[factor(*pair, draw(st.integers(0, 2)) / 8) for pair in pairs],
        outages=outages,
        open_orders=open_orders,
        runs=3 if noisy else 1,
    )
