from eoq_core.workspace import Home
from tests.pages.kiosk import kiosk


def test_ones_own_last_change_is_not_a_namesakes_nor_one_undone(tmp_path, monkeypatch):
    monkeypatch.setenv("EOQ_HOME", str(tmp_path))
    kiosk(sales="")
    mine, theirs = Home(who="A visitor").open("kiosk"), Home(who="A visitor").open("kiosk")
    assert mine.last_own_change() is None

    mine.save_group("Mine", ["Tea", "Coffee"])
    mine.rename_group("Mine", "Hot")
    mine.set_settings(currency="€")
    theirs.delete_group("Drinks")
    mine.refresh()
    assert "€" in mine.sentence_of(mine.last_own_change())

    mine.undo(mine.last_own_change({"group"}))
    assert list(mine.groups) == ["Mine"]
    theirs.refresh()
    theirs.undo(mine.last_own_change({"group"}))
    mine.refresh()
    assert mine.last_own_change({"group"}) is None
    assert not mine.groups
