"""A page of the shell's own widgets over plain lists. It prints every edit that reaches it."""

import json
import time

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from eoq_core.errors import InputError
from pages.parts.shell.callbacks import finish_callbacks
from pages.parts.shell.editing import button_column, cell_editor, on_edit, saved
from pages.parts.shell.grids import steady_rows
from pages.parts.shell.mending import mend_browser

state = st.session_state
done = state.setdefault("done", [])
queue = state.setdefault("queue", list("abcdefgh"))
stock = state.setdefault("stock", {f"P{number:02}": float(number) for number in range(60)})
pair = state.setdefault("pair", 0)


def delete(name):
    queue.remove(name)
    done.append(["deleted", name])


def explain(reason):
    time.sleep(0.4)  # The chart's click arrives meanwhile.
    state["done"].append(["reason", pair, reason])


def count(product, column, units):
    if units > 1000:
        raise InputError("Too many.")
    done.append([column, product, units])
    if column == "on_hand":
        stock[product] = units


finish_callbacks()
mend_browser()
st.header("Bench")
first = queue[0]
with st.container(horizontal=True):
    st.button("Delete", on_click=on_edit(lambda: delete(first)))
    total = sum(stock.values())
    st.button("Place", on_click=on_edit(lambda: done.append(["placed", total])))
    saved(st.text_input, "Reason", "", explain, about=pair)

left, middle, right = st.columns(3)
left.plotly_chart(
    go.Figure(go.Bar(y=[1]), {"height": 200, "margin": dict.fromkeys("lrtb", 0)}),
    key="chart",
    on_select=lambda: state.update(pair=pair + 1),
    selection_mode="points",
)
waiting = pd.DataFrame({"name": queue}, queue)
with middle.container(key="queue_table"):
    remove = button_column("", waiting, lambda row: delete(row["name"]), key="remove")
    st.dataframe(waiting, hide_index=True, column_config={"name": remove})
with right:
    every = pd.DataFrame({"product": list(stock), "on_hand": stock.values(), "came": float("nan")})
    low = every[every["on_hand"] < 50].sort_values("on_hand")
    rows = steady_rows(low, every, key="counts", by=["product"], about=None)
    cell_editor(rows, count, key="counts", disabled=["product"], height=220)
st.text(json.dumps(done))
