"""Where another location holds more of a product than it needs, and could spare it."""

import numpy as np
import pandas as pd

SURPLUS_COLUMNS = ["surplus_at", "surplus"]


def with_surplus(table: pd.DataFrame) -> pd.DataFrame:
    """An order list, with the location whose overstock would cover each order or shortage.

    `surplus_at` is that location, or "" for none, and `surplus` the units that it can still spare.
    The rows take their turn as listed, so no unit is promised twice.
    """
    place, units = np.full(len(table), "", object), np.full(len(table), np.nan)
    spare = np.minimum(table["overstock"], np.floor(table["on_hand"])).to_numpy(copy=True)
    need = (table["order_now"] + table["expedite"] * table["expedite_on_top"]).to_numpy()
    short = (table["expedite"] + table["find_elsewhere"]).to_numpy()
    need = np.maximum(need, short) * ~table["stock_assumed"].to_numpy()
    products, locations = pd.factorize(table["product"])[0], table["location"].to_numpy()
    givers = np.flatnonzero((spare > 0) & (need == 0) & (locations != ""))
    holders = pd.Series(givers).groupby(products[givers]).indices
    for row in np.flatnonzero((need > 0) & np.isin(products, products[givers])):
        others = givers[holders[products[row]]]
        giver = others[spare[others].argmax()]
        if spare[giver] >= need[row]:
            place[row], units[row] = locations[giver], spare[giver]
            spare[giver] -= need[row]
    # The copy joins the many columns' blocks, which pandas would warn of at the next `assign`.
    return table.copy().assign(surplus_at=pd.array(place, dtype="str"), surplus=units)
