"""Lines of a sales file that are not goods: postage, fees, vouchers and adjustments.

A name counts only if the whole of it reads as a charge. One telling word is not enough, or a
carriage clock and a box of tips would go with the postage.
"""

import re

import pandas as pd

from eoq_core.steps.step1_groups.groups import plain_text

_ENDINGS = """
    fees? | surcharges? | postage | adjustments? | gratuity | gratuities | commissions?
    | (bank|service|delivery|shipping|freight|handling|card|cover|bag|admin|extra|misc)\\ charges?
    | (gift|e\\ gift)\\ (vouchers?|certificates?) | bad\\ debts? | write\\ offs?
    | (bottle|can|crate|keg|container|pallet)\\ deposits? | versandkosten | frais\\ de\\ port
"""
"""What makes a charge of any name that ends in it, as in "Amazon fee" or "Dotcom postage"."""

_CHARGES = """
    postage | shipping | delivery | carriage | freight | handling | courier | charges? | fees?
    | discounts? | coupons? | vouchers? | rebates? | refunds? | rounding | deposits? | donations?
    | tax | vat | gst | adjust | adjustments? | samples | damages | insurance | labou?r
    | versand | porto | pfand | rabatt | gutschein | trinkgeld | livraison | remise
    | envio | portes | descuento | propina | spedizione | sconto | verzendkosten | korting
"""
_QUALIFIERS = """
    and | of | for | to | the | standard | express | free | flat | rate | next | same | day
    | overnight | ground | priority | economy | local | home | domestic | international | uk | eu
    | us | costs? | packing | packaging | protection | order | sales | staff | employee | loyalty
    | manual | stock | price | cash | code | ups | dhl | fedex | usps | gastos | de | di | spese
"""
"""Words that may stand beside a charge, as in "Next day delivery", without making goods of it."""

_WHOLE_NAMES = """
    manual | misc | miscellaneous | none | unknown | tips? | (e\\ ?)?gift\\ ?cards?
    | custom\\ (amount|item|sale) | open\\ (item|food|drink) | store\\ credit
"""

_CHARGE = re.compile(
    rf"""(.*\ )?({_ENDINGS})
    | (({_QUALIFIERS})\ )* ({_CHARGES}) (\ ({_QUALIFIERS}|{_CHARGES}))*
    | {_WHOLE_NAMES}""",
    re.VERBOSE,
)


def is_charge(catalogue: pd.DataFrame) -> pd.Series:
    """Whether each product is a charge, by its `name`, or else by its code (the index)."""
    names = catalogue["name"].where(catalogue["name"] != "", catalogue.index.to_series())
    # Amounts and remarks in brackets do not change what a line is: "Shipping (2 to 3 days) £4".
    words = [re.findall(r"[^\W\d_]+", re.sub(r"\(.*?\)", " ", name)) for name in plain_text(names)]
    found = [_CHARGE.fullmatch(" ".join(each)) is not None for each in words]
    return pd.Series(found, index=catalogue.index, dtype=bool)
