"""The events table, tied to the products that each of its rows applies to."""

from dataclasses import dataclass
from typing import Literal, Self

import pandas as pd

from eoq_core.intake.parsing.spelling import fold_loosely
from eoq_core.inventory.terms import KEYS, TermEdits
from eoq_core.schema.events import LAUNCH, OUTAGE_KINDS
from eoq_core.schema.sales import NO_LOCATION, Sales, product_names
from eoq_core.schema.tables import tidy

# What a new product takes from the one that it is like, until it has terms of its own.
_INHERITED = ("supplier", "lead_time", "order_days", "review_period", "price", "cost", "pack_size")
_OUTAGE = ["product", "location", "start", "end", "kind"]


@dataclass(frozen=True)
class Misfit:
    """An event that names something which the data does not have."""

    row: int  # its position in the table
    column: Literal["product", "supplier", "category", "location", "like"]
    value: str


@dataclass(frozen=True, eq=False)
class Assortment:
    """What an event can name."""

    products: pd.Index
    locations: list[str]
    suppliers: pd.DataFrame
    """`product, location, supplier`. No location means every one."""
    categories: pd.Series
    """By product."""

    @classmethod
    def of(cls, sales: Sales | None, products: pd.DataFrame | None, edits: TermEdits) -> Self:
        listed = tidy("products", pd.DataFrame() if products is None else products)
        places = [*(() if sales is None else sales.locations), *listed["location"].unique()]
        locations = [name for name in dict.fromkeys(places) if name != NO_LOCATION]
        categories = pd.Series(dtype="str") if sales is None else sales.catalogue["category"]
        return cls(
            pd.Index(list(product_names(sales, products)), dtype="str"),
            locations,
            _suppliers(listed, edits, locations),
            categories.astype("str").set_axis(categories.index.astype("str")),
        )

    @property
    def supplier_names(self) -> list[str]:
        return sorted(set(self.suppliers["supplier"]) - {""})

    @property
    def category_names(self) -> list[str]:
        return sorted(set(self.categories.dropna()) - {""})

    def misfits(self, events: pd.DataFrame) -> list[Misfit]:
        """At most one for each row. A launch may name a product that nothing else does."""
        products = [*self.products, *events.loc[events["kind"] == LAUNCH, "product"]]
        wide = events["product"] == ""
        lacking: dict[Literal["product", "supplier", "category", "location", "like"], pd.Series] = {
            "product": ~events["product"].isin(products),
            "supplier": wide
            & ~_folded(events["supplier"]).isin(_folded(self.suppliers["supplier"])),
            "category": wide & ~_folded(events["category"]).isin(_folded(self.categories)),
            "location": ~events["location"].isin(self.locations) & bool(self.locations),
            "like": (events["kind"] == LAUNCH) & ~events["like"].isin(self.products),
        }
        found: dict[int, Misfit] = {}
        for column, unknown in lacking.items():
            for row in (unknown & (events[column] != "")).to_numpy().nonzero()[0].tolist():
                found.setdefault(row, Misfit(row, column, events[column].iloc[row]))
        return [found[row] for row in sorted(found)]


def by_product(events: pd.DataFrame, assortment: Assortment) -> pd.DataFrame:
    """A row for each product of a supplier's or category's event. Misfits are left out."""
    events = events.reset_index(drop=True)
    events = events.drop(index=[each.row for each in assortment.misfits(events)])
    wide = (events["product"] == "") & ((events["supplier"] != "") | (events["category"] != ""))
    parts = [_spread(events.loc[[row]], assortment) for row in events.index[wide]]
    return pd.concat([events[~wide], *parts]).sort_index(kind="stable", ignore_index=True)


def outages_among(
    events: pd.DataFrame | None, outages: pd.DataFrame | None, assortment: Assortment
) -> pd.DataFrame | None:
    """The delays and recalls of events by product, after those of an outages table."""
    if events is None:
        return outages
    held = events[events["kind"].isin(OUTAGE_KINDS)]
    everything = held[held["product"] == ""].drop(columns="product")
    spread = everything.merge(pd.DataFrame({"product": assortment.products}), how="cross")
    table = pd.concat([outages, held[held["product"] != ""], spread], ignore_index=True)
    table = table.drop_duplicates(_OUTAGE, ignore_index=True)[[*_OUTAGE, "supplier", "name"]]
    return table.fillna({"supplier": "", "name": ""}) if len(table) else None


def with_launches(
    products: pd.DataFrame | None, events: pd.DataFrame | None, assortment: Assortment
) -> pd.DataFrame | None:
    """The products table, with an empty shelf for each product that only a launch names."""
    if events is None:
        return products
    new = events[(events["kind"] == LAUNCH) & ~events["product"].isin(["", *assortment.products])]
    if new.empty:
        return products
    listed = tidy("products", pd.DataFrame() if products is None else products)
    models = listed.drop_duplicates("product").set_index("product")[list(_INHERITED)]
    rows = [
        models.reindex([launch.like]).assign(product=launch.product, location=place, on_hand=0.0)
        for launch in new.itertuples()
        for place in (
            [launch.location] if launch.location else assortment.locations or [NO_LOCATION]
        )
    ]
    return tidy("products", pd.concat([listed, *rows])).drop_duplicates(KEYS, ignore_index=True)


def _spread(event: pd.DataFrame, assortment: Assortment) -> pd.DataFrame:
    supplier, category = (_folded(event[name]).iloc[0] for name in ("supplier", "category"))
    members = pd.DataFrame({"product": assortment.products, "location": NO_LOCATION})
    if supplier:
        members = assortment.suppliers[_folded(assortment.suppliers["supplier"]) == supplier]
    if category:
        members = members[_folded(members["product"].map(assortment.categories)) == category]
    if place := event["location"].iloc[0]:
        members = members[members["location"].isin([NO_LOCATION, place])].assign(location=place)
    rows = event.loc[event.index.repeat(len(members))]
    return rows.assign(**{name: members[name].array for name in KEYS})


def _suppliers(listed: pd.DataFrame, edits: TermEdits, locations: list[str]) -> pd.DataFrame:
    """An edit overrules the file, and a location's own supplier the product's."""
    typed = {key[:2]: str(name) for key, name in edits.items() if key[2] == "supplier"}
    named = {
        (product, location): supplier
        for product, location, supplier in listed[[*KEYS, "supplier"]].to_numpy().tolist()
        if supplier and (product, NO_LOCATION) not in typed
    } | typed
    for product in {product for product, location in named if location != NO_LOCATION}:
        if usual := named.pop((product, NO_LOCATION), ""):
            for location in locations:
                named.setdefault((product, location), usual)
    rows = [(*place, supplier) for place, supplier in named.items()]
    return pd.DataFrame(rows, columns=[*KEYS, "supplier"], dtype="str")


def _folded(names: pd.Series) -> pd.Series:
    texts = names.astype("str").fillna("")
    return texts.map({text: fold_loosely(text) for text in texts.unique()}).astype("str")
