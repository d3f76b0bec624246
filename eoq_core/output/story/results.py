"""The story's last slides: what reordering in time is worth, and the five steps again."""

from eoq_core.output.charts.style import BLUE, POLICY_STYLES
from eoq_core.output.story.playback import PLAYED, policy_label
from eoq_core.output.story.slides import Card, Lesson, Slide
from eoq_core.output.text.wording import amount, number, units

# What the paper's Table 9 prints as the late product's revenue during the delay.
_PRINTED_REVENUE = 5200


def gain_slide(lesson: Lesson) -> Slide:
    scenario, simulation = lesson.scenario, lesson.comparison.simulation
    policies, random = list(PLAYED), scenario.runs > 1
    if simulation.difference("lookahead", "adjusted").low > 0:
        policies.append("lookahead")

    def gain(policy: str) -> str:
        return amount(scenario, simulation.difference(policy, "default").mean)

    def card(policy: str) -> Card:
        total = simulation.summary(policy)
        lines = [f"The group loses {units(total['lost'])} of sales"]
        if random:
            lines.append(f"{total['knock_on_chance']:.0%} risk that another runs out")
        else:
            revenue, penalty = (amount(scenario, total[name]) for name in ("revenue", "penalty"))
            lines.append(f"{revenue} revenue − {penalty} penalty")
        profit = amount(scenario, total["profit"])
        return Card(policy_label(policy), profit, lines, POLICY_STYLES[policy].colour)

    note = f"The whole group's profit over {scenario.periods} {scenario.period}s"
    if random:
        note += f": the mean of {scenario.runs:,} runs with random demand"
    if "lookahead" in policies:
        note += (
            f". Look-ahead gains {gain('lookahead')}: it raises the reorder point as soon as the "
            "delay is known, before any shelf is empty"
        )
    return Slide(
        "What it is worth",
        f"The new reorder point gains {gain('adjusted')} over the usual one.",
        cards=[card(policy) for policy in policies],
        note=f"{note}.",
    )


def table_9_slide(lesson: Lesson) -> Slide:
    scenario, simulation, late = lesson.scenario, lesson.comparison.simulation, lesson.names[0]
    index = scenario.codes.index(lesson.late)
    price = scenario.products[index].price
    sold = float(simulation.policies["default"].totals.sold[0, index])
    gain = amount(scenario, simulation.difference("adjusted", "default").mean)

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
        note="The table has the same error under both reorder points, so their difference stands.",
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
