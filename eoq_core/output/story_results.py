"""The story's last slides: what reordering in time is worth, and the five steps again."""

from eoq_core.output.playback import PLAYED
from eoq_core.output.story_slides import Card, Lesson, Slide
from eoq_core.output.style import BLUE, POLICY_STYLES
from eoq_core.simulation.simulate import simulate
from eoq_core.simulation.wording import amount, number, units

# What the paper's Table 9 prints as the late product's revenue during the delay.
_PRINTED_REVENUE = 5200


def gain_slide(lesson: Lesson) -> Slide:
    scenario, simulation = lesson.scenario, lesson.comparison.simulation
    gain, random = simulation.difference("adjusted", "default").mean, scenario.runs > 1
    policies = dict(PLAYED)
    if simulation.difference("lookahead", "adjusted").low > 0:
        policies["lookahead"] = "The look-ahead"

    def card(policy: str) -> Card:
        total = simulation.summary(policy)
        lines = [f"{units(total['lost'])} of sales lost"]
        if random:
            lines.append(f"{total['knock_on_chance']:.0%} risk that another runs out")
        else:
            revenue, penalty = (amount(scenario, total[name]) for name in ("revenue", "penalty"))
            lines.append(f"{revenue} revenue − {penalty} penalty")
        profit = amount(scenario, total["profit"])
        return Card(policies[policy], profit, lines, POLICY_STYLES[policy].colour)

    note = f"The whole group's profit over {scenario.periods} {scenario.period}s"
    if random:
        note += f", as the mean of {scenario.runs:,} runs with random demand"
        gain = float(f"{gain:.2g}")
    if "lookahead" in policies:
        note += ". The look-ahead acts when the delay is announced, before any shelf is empty"
    return Slide(
        "What it is worth",
        f"The new reorder point gains {'about ' * random}{amount(scenario, gain)}.",
        cards=[card(policy) for policy in policies],
        note=f"{note}.",
    )


def table_9_slide(lesson: Lesson) -> Slide:
    scenario, simulation, late = lesson.scenario, lesson.comparison.simulation, lesson.names[0]
    index = scenario.codes.index(lesson.late)
    price = scenario.products[index].price
    sold = float(simulation.policies["default"].totals.sold[0, index])
    gain, conserved = (
        amount(scenario, run.difference("adjusted", "default").mean)
        for run in (simulation, simulate(scenario.changed(bookkeeping="conserving")))
    )

    def card(label: str, count: float, colour: str = "") -> Card:
        working = f"{units(count)} × {amount(scenario, price)}"
        return Card(label, amount(scenario, count * price), [working], colour)

    return Slide(
        "A note on the paper",
        f"Its Table 9 overstates the revenue of {late}. The gain is {gain} either way.",
        cards=[
            card(f"Table 9 credits {late} with", _PRINTED_REVENUE / price),
            card(f"With the delay, {late} sells", sold, BLUE),
        ],
        note="The paper's tables also set the stock to the order quantity at each delivery, as "
        f"these slides do. When stock is conserved, the gain is {conserved}.",
    )


def closing_slide(lesson: Lesson) -> Slide:
    scenario, advice = lesson.scenario, lesson.advice
    pairs = {frozenset((link.from_, link.to)) for link in scenario.factors if link.factor}

    def change(name: str) -> str:
        return f"{number(advice[name])} → {number(advice[f'new_{name}'])}"

    return Slide(
        "The five steps",
        "When one product runs out, reorder its substitutes earlier.",
        cards=[
            Card("1 · Group", str(len(scenario.products)), ["products"]),
            Card("2 · Baskets", str(len(pairs)), [f"linked pair{'s' * (len(pairs) != 1)}"]),
            Card("3 · Factor", f"{lesson.share:.0%}", [f"take {lesson.names[1]}"]),
            Card("4 · Demand", change("demand"), [f"units a {scenario.period}"]),
            Card("5 · Reorder point", change("reorder_point"), ["units"], BLUE),
        ],
        note="The method is from Eksler, Aviram, Elalouf and Kamble (2019).",
    )
