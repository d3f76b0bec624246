"""A product that is replaced by another hands its sales history on."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from eoq_core.intake.parsing.spelling import fold
from eoq_core.inventory.terms import TermEdits
from eoq_core.schema.sales import Sales


def successors(
    products: pd.DataFrame | None, edits: TermEdits, known: Iterable[str]
) -> dict[str, str]:
    """The last successor of each replaced product. Unknown codes and circles pass nothing on."""
    stated: dict[str, str] = {}
    if products is not None and "replaced_by" in products:
        replaced = products[products["replaced_by"].fillna("") != ""]
        stated |= zip(replaced["product"], replaced["replaced_by"], strict=True)
    stated |= {code: str(new) for (code, _, field), new in edits.items() if field == "replaced_by"}
    if not stated:
        return {}
    spelt = {fold(code): code for code in known}
    following = {old: spelt[fold(new)] for old, new in stated.items() if fold(new) in spelt}
    last = {}
    for old, new in following.items():
        passed = {old}
        while new in following and new not in passed:
            passed.add(new)
            new = following[new]
        if new not in passed:
            last[old] = new
    return last


def passed_on(sales: Sales, successors: Mapping[str, str]) -> Sales:
    """The sales with each replaced product's rows under its successor's code."""
    moving = {old: new for old, new in successors.items() if old in sales.catalogue.index}
    if not moving:
        return sales
    launched = {new: old for old, new in moving.items() if new not in sales.catalogue.index}
    inherited = sales.catalogue.loc[list(launched.values())].set_axis(list(launched))
    catalogue = pd.concat([sales.catalogue, inherited.assign(name="", units=0.0)])
    catalogue = catalogue.rename_axis(sales.catalogue.index.name)
    heirs = [moving.get(code, code) for code in catalogue.index]
    units = catalogue["units"].groupby(heirs).sum().reindex(catalogue.index, fill_value=0.0)

    totals = sales.totals.assign(product=sales.totals["product"].cat.add_categories(
        [code for code in launched if code not in sales.totals["product"].cat.categories]
    ))  # fmt: skip
    touched = totals["product"].isin([*moving, *moving.values()])
    codes = totals.loc[touched, "product"].astype(str).replace(moving)
    key = ["date", "product", "location"]
    merged = (
        totals[touched]
        .assign(product=codes.astype(totals["product"].dtype))
        .groupby(key, observed=True, as_index=False)
        .agg({"quantity": "sum", "price": "mean", "promotion": "mean"})
    )
    totals = pd.concat([totals[~touched], merged]).sort_values(key, ignore_index=True)
    catalogue = catalogue.assign(units=units).sort_values("units", ascending=False, kind="stable")
    return replace(sales, totals=totals, catalogue=catalogue)
