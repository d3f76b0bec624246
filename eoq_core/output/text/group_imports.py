"""What importing a sheet of groups would change, in sentences and tables. All text is plain."""

from collections.abc import Iterable, Mapping

import pandas as pd

from eoq_core.intake.parsing.judging import BLANK
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text
from eoq_core.steps.step1_groups.groups import MAX_GROUP_SIZE, Groups
from eoq_core.steps.step1_groups.importing import GroupImport

_FAULTS = {
    "unknown product": "Left out: not in your sales or products",
    "alone": "Left out: its group has no second product",
    "too many": f"Left out: its group has over {MAX_GROUP_SIZE} products",
    "deleted": "Left out: its group was deleted after the download",
    "other name": "Taken by its code, but the sheet calls it “{name}”",
}


def import_answer(found: GroupImport) -> str:
    changed = len(found.groups) + len(found.dissolved)
    return (
        f"This changes {count_text(changed, 'group')}, and leaves your others as they are."
        if changed
        else "This sheet changes nothing."
    )


def changes_table(found: GroupImport, before: Groups, labels: Mapping[str, str]) -> pd.DataFrame:
    def named(codes: Iterable[str]) -> str:
        return listing([labels.get(code, code) for code in codes])

    rows = [(name, "Dissolved, since only one product is left") for name in found.dissolved]
    for name, codes in found.groups.items():
        held = before.get(former := found.renamed.get(name, name), ())
        changes = {
            "Renamed from": former if former != name else "",
            "Gains" if held else "New, with": named(code for code in codes if code not in held),
            "Loses": named(code for code in held if code not in codes),
        }
        rows.append((name, ". ".join(f"{verb} {what}" for verb, what in changes.items() if what)))
    return pd.DataFrame(rows, columns=["Group", "Change"])


def doubts_table(
    found: GroupImport, unread: pd.DataFrame, names: Mapping[str, str]
) -> pd.DataFrame:
    """The rows to mend, by code and name. `unread` are those that the reader set aside."""

    def named(code: str) -> str:
        return f"{names[code]} ({code})" if names.get(code) else code

    rows = [
        (
            row.group,
            named(row.product),
            _FAULTS[row.fault].format(name=row.name),
            "; ".join(map(named, row.nearest)),
        )
        for row in found.doubted
    ]
    for row in unread[unread["reason"] != BLANK].to_dict("records"):
        rows.append(("", f"Row {row['row']} of the file", f"Left out: {row['reason']}", ""))
    return pd.DataFrame(rows, columns=["Group", "Product", "Why", "May be meant for"])
