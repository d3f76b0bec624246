"""Every kind of record that a workspace may hold, and reading one back."""

from eoq_core.workspace.storage import daily_records, records
from eoq_core.workspace.storage.records import Address, Record

KINDS: dict[str, type[Record]] = {
    record.KIND: record
    for record in (
        records.AddedFile,
        records.Mapping,
        records.StoredGroup,
        records.GroupWhatIf,
        records.SupplierWhatIf,
        records.SavedScenario,
        records.Setting,
        records.PairOverride,
        records.Rejection,
        records.FactorEdit,
        records.TermEdit,
        records.StockoutEdit,
        records.OrderLine,
        records.EventLine,
        daily_records.PurchaseOrder,
        daily_records.Receipt,
        daily_records.LeftOutSale,
        daily_records.DraftQuantity,
        daily_records.StockCount,
        daily_records.SupplierTerm,
    )
}


def parse(address: Address, text: str | None) -> Record | None:
    """Raises ValueError unless the text is a record that belongs at the address."""
    if address.kind not in KINDS:
        raise ValueError(f"unknown kind of record '{address.kind}'")
    record = None if text is None else KINDS[address.kind].model_validate_json(text)
    if record is not None and record.key != address.key:
        raise ValueError(f"a record of kind '{address.kind}' is under the wrong key")
    return record
