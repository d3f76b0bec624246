"""The choices that every order follows: the day, the service level and the calendar."""

from collections.abc import Callable
from datetime import date
from functools import partial

import streamlit as st

from eoq_core.schema.notation import share_text
from eoq_core.schema.product_fields import LONGEST_REVIEW_PERIOD, WEEKDAYS, weekdays
from pages.parts.shell.editing import on_edit, refusals, saved
from pages.parts.shell.frame import View

_LEVELS = (0.8, 0.9, 0.95, 0.98, 0.99)
_HERE = "rules"

day_input = partial(
    st.date_input,
    min_value=date(1990, 1, 1),
    max_value=date(2100, 1, 1),
    format="YYYY-MM-DD",
    width=150,
)


def today_choice(view: View) -> None:
    def set_today(day: date | None) -> None:
        view.workspace.set_settings(today=day)

    saved(day_input, "Today is", view.results.today, set_today, help="The day that is planned for.")
    if view.workspace.settings.today and not view.workspace.example:
        with st.container(width="content", height="stretch", vertical_alignment="bottom"):
            st.button("Follow the calendar", on_click=on_edit(partial(set_today, None)))


def ordering_rules(view: View) -> None:
    workspace, settings = view.workspace, view.workspace.settings
    corner = st.container(width="content", height="stretch", vertical_alignment="bottom")
    with corner.popover("Ordering rules", icon=":material/tune:"):
        saved(
            st.selectbox,
            "Service level",
            settings.service_level,
            lambda level: workspace.set_settings(service_level=level),
            options=list(dict.fromkeys([*_LEVELS, settings.service_level, "best"])),
            format_func=_level_text,
            help="The chance that stock lasts until the next order arrives. The one that costs "
            "least is found for each product, and is shown on its Product screen.",
            where=_HERE,
        )
        if settings.service_level == "best":
            saved(
                st.selectbox,
                "But never below",
                settings.lowest_level,
                lambda level: workspace.set_settings(lowest_level=level),
                options=sorted({0.5, 0.7, *_LEVELS, settings.lowest_level}),
                format_func=share_text,
                help="A product with good substitutes gets less stock. This keeps it on the shelf.",
                where=_HERE,
            )
        order_days_choice(
            settings.order_days, lambda days: workspace.set_settings(order_days=days or ""), _HERE
        )
        saved(
            partial(st.number_input, value=None),
            "Days between orders",
            settings.review_period,
            lambda days: workspace.set_settings(review_period=days),
            min_value=0.0,
            max_value=float(LONGEST_REVIEW_PERIOD),
            step=1.0,
            format="%g",
            placeholder="Any time",
            help="Left blank, you can order on any morning.",
            where=_HERE,
        )
        st.caption("A supplier or a product can have its own rules instead of these.")
        refusals(_HERE)


def order_days_choice(
    days: str, save: Callable[[str | None], object], where: str, label: str = "Order days"
) -> None:
    saved(
        st.pills,
        label,
        [WEEKDAYS[day] for day in weekdays(days)],
        lambda chosen: save(", ".join(chosen)),
        options=WEEKDAYS,
        format_func=lambda day: day[:3],
        selection_mode="multi",
        help="With none chosen, orders can be placed on any day.",
        key=f"{where}_order_days",
        where=where,
    )


def _level_text(level: float | str) -> str:
    return "The one that costs least" if isinstance(level, str) else share_text(level)
