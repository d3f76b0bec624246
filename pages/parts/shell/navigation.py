"""The screens, and links between them that keep the workspace, group and scenario."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from eoq_core.errors import InputError


@dataclass(frozen=True)
class Screen:
    script: str
    title: str
    icon: str


SCREENS = {
    "start": Screen("app.py", "Start", ":material/home:"),
    "data": Screen("pages/data.py", "Data", ":material/upload_file:"),
    "groups": Screen("pages/groups.py", "1 Groups", ":material/category:"),
    "baskets": Screen("pages/baskets.py", "2 Basket analysis", ":material/shopping_basket:"),
    "factors": Screen("pages/factors.py", "3 Dependency factors", ":material/grid_on:"),
    "stockout": Screen("pages/stockout.py", "4 Stockout", ":material/production_quantity_limits:"),
    "reorder": Screen("pages/reorder.py", "5 Reorder", ":material/show_chart:"),
    "orders": Screen("pages/orders.py", "Orders", ":material/checklist:"),
    "calendar": Screen("pages/calendar.py", "Calendar", ":material/calendar_month:"),
    "product": Screen("pages/product.py", "Product", ":material/inventory_2:"),
    "range": Screen("pages/range.py", "Range", ":material/shelves:"),
    "replay": Screen("pages/replay.py", "Replay", ":material/history:"),
    "scenarios": Screen("pages/scenarios.py", "Scenarios", ":material/compare:"),
    "present": Screen("pages/present.py", "Present", ":material/co_present:"),
    "workspace": Screen("pages/workspace.py", "Workspace", ":material/folder:"),
}
# The sidebar, from top to bottom: each section's heading, if it has one, and its screens.
SECTIONS = (
    ("", ("start", "data")),
    ("Five steps", ("groups", "baskets", "factors", "stockout", "reorder")),
    ("Every day", ("orders", "calendar", "product")),
    ("Evidence", ("range", "replay", "scenarios")),
    ("", ("present", "workspace")),
)
# The order that Back and Next follow.
WALK = ("start", "data", "groups", "baskets", "factors", "stockout", "reorder", "orders")
_KEPT_IN_URL = ("workspace", "group", "supplier", "scenario")


class Lacks(InputError):
    """A screen cannot go on without something that `screen` supplies."""

    def __init__(self, message: str, screen: str) -> None:
        super().__init__(message)
        self.screen = screen


def link(
    name: str,
    label: str | None = None,
    *,
    product: str | None = None,
    location: str | None = None,
    **options: Any,
) -> None:
    """A link to a screen. `product` and `location` are for that screen alone, and not kept."""
    screen = SCREENS[name]
    options.setdefault("icon", screen.icon)
    query = _url(product=product, location=location)
    st.page_link(screen.script, label=label or screen.title, query_params=query, **options)


def address(name: str, **chosen: str | None) -> str:
    """A screen's address, for a link in a table."""
    return f"{PurePath(SCREENS[name].script).stem}?{urlencode(_url(**chosen))}"


def go_to(name: str, **chosen: str | None) -> None:
    """Open a screen. `group=`, `scenario=` and `product=` change the choice; None clears it."""
    st.switch_page(SCREENS[name].script, query_params=_url(**chosen))


def choose(**chosen: str | None) -> None:
    """Change the `group=`, `supplier=` or `scenario=` in the URL, where the choice is kept."""
    for name, value in _one_subject(chosen).items():
        if value is None:
            st.query_params.pop(name, None)
        elif st.query_params.get(name) != value:
            st.query_params[name] = value


def back_and_next(name: str) -> None:
    if name not in WALK[1:]:
        return
    place = WALK.index(name)
    with st.container(horizontal=True, horizontal_alignment="distribute", key="walk"):
        back = WALK[place - 1]
        link(back, f"Back: {SCREENS[back].title}", icon=":material/arrow_back:")
        for following in WALK[place + 1 : place + 2]:
            label = f"Next: {SCREENS[following].title}"
            link(following, label, icon=":material/arrow_forward:", icon_position="right")


def _url(**chosen: str | None) -> dict[str, str]:
    current = {name: st.query_params.get(name) for name in _KEPT_IN_URL} | _one_subject(chosen)
    return {name: value for name, value in current.items() if value is not None}


def _one_subject(chosen: dict[str, str | None]) -> dict[str, str | None]:
    """Steps 4 and 5 follow a supplier until a group is chosen."""
    return {"supplier": None} | chosen if chosen.get("group") else chosen
