"""Timestamps, parted into the day as written, the time of day and the offset from UTC."""

from __future__ import annotations

import re
from datetime import date

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from eoq_core.intake.parsing.days import SERIAL_ZERO

_STAMP = (
    r"(?is)^(?P<before>.*?)(?:^|[\sT_,]+)(?P<hour>\d\d?)[:h.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,:]\d+)?)?\s*(?P<half>[ap]\.?\s?m\b\.?)?"
    r"\s*(?P<zone>z\b|(?:gmt|utc)?\s*[-+]\d\d:?(?:\d\d)?|[a-z]{2,4}t\b|utc|uhr|h\b)?"
    r"(?P<after>\s.*|\[.*|)$"
)
_BARE_DOTTED = r"^(?:\D*\s)?\d\d?\.\s?\d\d?\.\s?\d+$|^\d+\.\d+$"
_UNUSUAL_STAMPS = {
    r"^((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(?:\d\d)?(Z?)$": r"\1 \2:\3\4",
    r"(\d{4}):(\d\d:)": r"\1 \2",
    r" (\d\d?) ?([AaPp][Mm])$": r" \1:00 \2",
}


def without_time(text: str) -> str:
    """The day of one cell, as `split_stamps` would give it."""
    text = re.sub(r"^(\d{5,8})[.,]\d+$", r"\1", text)
    for pattern, usual in _UNUSUAL_STAMPS.items():
        text = re.sub(pattern, usual, text)
    stamp = None if re.match(_BARE_DOTTED, text) else re.match(_STAMP, text)
    return (stamp["before"] or stamp["after"]).strip() if stamp else text


def read_clocks(texts: pd.Series) -> pd.Series:
    """Seconds since midnight for a column of times; 0 for what is not one."""
    return split_stamps(texts)["clock"].dt.total_seconds()


def split_stamps(texts: pd.Series) -> pd.DataFrame:
    """`day` as text, `clock` since midnight, and `offset` from UTC where one is written."""
    text = _counts_as_stamps(texts.str.replace("[\u202f\xa0]", " ", regex=True).str.strip(" '\"="))
    for pattern, usual in _UNUSUAL_STAMPS.items():
        text = text.str.replace(pattern, usual, regex=True)
    timed = pa.array(text.mask(text.str.contains(_BARE_DOTTED)), pa.large_string())
    found = pc.extract_regex(timed, _STAMP)
    part = {
        name: pc.struct_field(found, name).to_pandas().set_axis(texts.index)
        for name in ("before", "hour", "minute", "second", "half", "zone", "after")
    }
    hour, minute, second = (_integers(part[name]) for name in ("hour", "minute", "second"))
    half = part["half"].fillna("").str[:1].str.lower()
    hour = hour.where(half == "", hour % 12 + 12 * (half == "p"))
    # A night that runs on as 24:30 still belongs to the day that is written.
    seconds = (hour * 3600 + minute * 60 + second).clip(upper=86_399)
    after = part["after"].str.replace(r"[(\[].*|\b[A-Za-z_]+/[A-Za-z_]+", "", regex=True)
    day = (part["before"] + after).str.strip().fillna(text)
    clock = seconds.astype("timedelta64[s]")
    return pd.DataFrame({"day": day, "clock": clock, "offset": _offsets(part["zone"])})


def _integers(digits: pd.Series) -> pd.Series:
    return pd.Series(pa.array("0" + digits.fillna("")).cast(pa.int64()).to_numpy(), digits.index)


def _counts_as_stamps(text: pd.Series) -> pd.Series:
    """Write spreadsheet serials with a fraction, and seconds since 1970, as ISO timestamps."""
    text = text.str.replace(r"^(\d{1,4}|\d{6,})\.0$", r"\1", regex=True)
    serials = text[text.str.fullmatch(r"\d{5}[.,]\d+")].str.replace(",", ".").astype(float)
    epochs = text[text.str.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?")].str[:10].astype(float)
    since_1970 = ((serials - (date(1970, 1, 1) - SERIAL_ZERO).days) * 86_400).round()
    for seconds, zone in ((since_1970, ""), (epochs, "Z")):
        if len(seconds):
            stamps = pa.array(seconds.astype("int64"), pa.timestamp("s")).cast(pa.string())
            text.loc[seconds.index] = (stamps.to_pandas() + zone).array
    return text


def _offsets(zones: pd.Series) -> pd.Series:
    def minutes(zone: str) -> float:
        if shift := re.search(r"([-+])(\d\d):?(\d\d)?", zone):
            return int(shift[1] + "1") * (int(shift[2]) * 60 + int(shift[3] or 0))
        return 0 if zone.lower() in ("z", "utc", "gmt") else float("nan")

    return zones.map({zone: minutes(zone) for zone in zones.dropna().unique()}).astype(float)
