"""The events table: what a buyer knows is coming, or what explains past sales.

A row applies to its `product`, `supplier` or `category`, or to everything if it names none, and to
its `location` if it has one.

Planning and the forecast read it *by product*: a row for a supplier or a category then stands once
for each of its products, with that `product` filled in and its other cells as they were. Only a row
for the whole shop keeps a blank `product`.
"""

from eoq_core.schema.columns import Column

DELAY, RECALL = "delay", "recall"
PROMOTION, CLOSED, DELIST, LAUNCH = "promotion", "closed", "delist", "launch"
EVENT_KINDS = (DELAY, RECALL, PROMOTION, CLOSED, DELIST, LAUNCH)
OUTAGE_KINDS = (DELAY, RECALL)
"""These hold deliveries. A delisting stops orders, and the other three change demand."""
EVENT_NOUNS = {
    DELAY: "Delay",
    RECALL: "Recall",
    PROMOTION: "Promotion",
    CLOSED: "Closure",
    DELIST: "Delisting",
    LAUNCH: "Launch",
}

EVENT_COLUMNS = (
    Column("kind", "text", "What happens", ", ".join(EVENT_KINDS), True, example=PROMOTION),
    Column("start", "date", "The first day", required=True, example="2025-03-31"),
    Column("end", "date", "The last day, if there is one", example="2025-04-06"),
    Column("product", "text", "The product that it applies to", example="A-100"),
    Column("supplier", "text", "The supplier to all of whose products it applies"),
    Column("category", "text", "The category to all of whose products it applies"),
    Column("location", "text", "The store or warehouse; blank for all"),
    Column("name", "text", "What you call it", example="Spring offer"),
    Column("price", "number", "A promotion's price", "money a unit", lowest=0, example="3.50"),
    Column("discount", "share", "A promotion's cut from the regular price", "0 to 1"),
    Column("advertised", "flag", "Whether a promotion is advertised", "yes or no", default=1),
    Column("lift", "number", "Demand, in place of the estimate", "times the usual", lowest=0),
    Column("like", "text", "For a launch: the product that it should sell like"),
)

_MISFITS = {
    "product": "No product has the code '{}'. Correct it, or add the product",
    "supplier": "No product has the supplier '{}'. Correct it, or give its products a supplier",
    "category": "No product in the sales has the category '{}'. Correct it",
    "location": "There is no location '{}'. Correct it, or leave it blank for all",
    "like": "No product has the code '{}' that the launch should sell like. Correct it",
}


def misfit_text(column: str, value: str) -> str:
    """Why an event fits no product, and the fix."""
    return f"{_MISFITS[column].format(value)}."
