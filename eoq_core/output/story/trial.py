"""Try it yourself: someone picks when to reorder the substitute, and is compared with the model."""

from dataclasses import dataclass, replace

from eoq_core.output.charts.style import PURPLE
from eoq_core.output.story.playback import band, sentence_case, share_scale, stock_chart, stock_key
from eoq_core.output.story.slides import Chart, Choice, Lesson, Question, Slide
from eoq_core.output.text.wording import amount, number, on, units
from eoq_core.simulation.simulate import YOURS, Simulation, simulate
from eoq_core.steps.step5_reorder import TOLERANCE

STEP = "Try it yourself"
_MODEL = "adjusted"


@dataclass(frozen=True)
class Attempt:
    """The substitute's first order is placed in `period`, and all else is as usual."""

    period: int
    simulation: Simulation
    short: float  # units of the substitute that were asked for and not there
    profit: float  # of the whole group


def attempts(lesson: Lesson) -> dict[int, Attempt]:
    """One for each period from the outage's start until well after the usual order.

    They end soon after the last one's delivery, so that later orders do not blur the comparison.
    """
    lead_time = lesson.scenario.lead_times[lesson.index]
    latest = lesson.first_order("default") + (lead_time + 1) // 2
    scenario = lesson.scenario.changed(periods=min(latest + lead_time + 1, lesson.scenario.periods))
    found = {}
    for period in range(lesson.outage.start, latest + 1):
        run = simulate(scenario, ["default"], orders_at={lesson.substitute: period}, steady=True)
        short = float(run.policies[YOURS].short[:, lesson.index].sum())
        found[period] = Attempt(period, run, short, run.summary(YOURS)["profit"])
    return found


def trial_slide(lesson: Lesson) -> Slide:
    scenario, advice, (late, substitute) = lesson.scenario, lesson.advice, lesson.names
    tried = attempts(lesson)
    # The model's day is played as an attendee's is, so that the same choice earns the same.
    model = tried[lesson.first_order(_MODEL)]
    lead_time, start, period = int(advice["lead_time"]), lesson.outage.start, scenario.period
    stock = model.simulation.policies[YOURS].on_hand[start, lesson.index]
    choices = [
        Choice(
            f"Order {on(scenario, each)}, to arrive {on(scenario, each + lead_time)}",
            _result(lesson, attempt, model),
            [band(each, each + lead_time, PURPLE, "On its way")],
        )
        for each, attempt in tried.items()
    ]
    return Slide(
        STEP,
        f"It is {scenario.when(start)}. When would you reorder {substitute}?",
        [_so_far(lesson, model.simulation)],
        note=f"You have {units(stock)}, and sell {number(advice['demand'])} a {period}. "
        f"{late} sells its last unit {on(scenario, lesson.last_sale)}; after that you sell "
        f"{number(advice['new_demand'])}. An order takes {lead_time} {period}s.",
        key=stock_key(lesson, "line", "dotted"),
        question=Question("See my result", choices),
    )


def _so_far(lesson: Lesson, simulation: Simulation) -> Chart:
    """The substitute's curve stops where the question is asked."""
    known = lesson.outage.start + 1
    drawn = stock_chart(lesson, simulation, YOURS, simulation.scenario.periods, with_point=False)
    level, _ = drawn.data = drawn.data[:2]
    level.y = level.y[:known]
    drawn.layout.shapes = ()
    drawn.add_annotation(x=known - 1, y=level.y[-1], text="<b>?</b>", showarrow=False, xshift=14)
    drawn.update_annotations(font_size=26)
    return Chart(drawn, f"Stock of {lesson.names[1]} so far, and of {lesson.names[0]}")


def _result(lesson: Lesson, yours: Attempt, model: Attempt) -> Slide:
    scenario = yours.simulation.scenario
    as_model = replace(model.simulation, policies={_MODEL: model.simulation.policies[YOURS]})
    figures = [
        stock_chart(lesson, simulation, policy, scenario.periods, with_point=False)
        for simulation, policy in ((yours.simulation, YOURS), (as_model, _MODEL))
    ]
    share_scale(figures)
    charts = [
        Chart(
            drawn,
            f"Stock of {lesson.names[1]}, if it is ordered {on(scenario, attempt.period)}",
            f"{who} {on(scenario, attempt.period)}",
            f"{units(attempt.short)} short, profit {amount(scenario, attempt.profit)}",
        )
        for drawn, who, attempt in zip(
            figures, ("You order", "The model orders"), (yours, model), strict=True
        )
    ]
    note = (
        f"Up to {scenario.when(scenario.periods)}: the shortage of {lesson.names[1]}, and the "
        "group's profit after penalties. Later orders follow the usual reorder point."
    )
    key = stock_key(lesson, "line", "dotted", "order", "delivery")
    return Slide(STEP, _judgement(lesson, yours, model), charts, note=note, key=key)


def _judgement(lesson: Lesson, yours: Attempt, model: Attempt) -> str:
    scenario, behind = lesson.scenario, round(model.profit - yours.profit, 2)
    if abs(behind) >= 10:  # The room will subtract the two profits as they are shown.
        behind = round(model.profit) - round(yours.profit)
    when, money = sentence_case(scenario.when(yours.period)), amount(scenario, abs(behind))
    if yours.period == model.period:
        return f"{when} is just what the model chooses."
    if behind < 0:
        return f"{when} saves {money}, but leaves less for a busy {scenario.period}."
    if yours.short > model.short + TOLERANCE:
        return f"{when} is too late: the empty shelf costs you {money}."
    if not behind:
        return f"{when} is safe too, and earns the same as the model."
    return f"{when} is safe, but early: the extra stock costs you {money}."
