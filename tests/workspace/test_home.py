import os
import time

import pytest

from eoq_core.errors import InputError
from eoq_core.workspace import Home
from eoq_core.workspace.errors import Missing
from tests.workspace.shop import LATER, MARCH, colleague, csv, shop, units

ODD_NAMES = ["../../outside", "..", "CON", "a/b\\c:d?", "o'brien\" 100%", "Läden 北京", "=1+1", "*"]


def test_any_name_is_kept_as_written_and_stays_inside_the_home(tmp_path):
    for name in ODD_NAMES:
        Home().create(name)
    assert sorted(Home().names()) == sorted(ODD_NAMES)
    assert [Home().open(name).title for name in ODD_NAMES] == ODD_NAMES
    assert {path.parents[1] for path in tmp_path.rglob("*.sqlite")} == {
        Home().folder / "workspaces"
    }


@pytest.mark.parametrize("name", ["", "  ", "x" * 200, "a\0b", "~" + "0" * 32])
def test_an_unusable_name_is_refused(name):
    with pytest.raises(InputError):
        Home().create(name)


@pytest.mark.parametrize("name", ["", ".", "..", "../workspaces", "~", "~../workspaces"])
def test_a_path_opens_nothing(name):
    Home().create("shop")
    with pytest.raises(Missing):
        Home().open(name)


def test_a_name_is_taken_in_every_case():
    Home().create("Main shop")
    assert Home().open("main SHOP").name == "Main shop"
    with pytest.raises(InputError, match="already"):
        Home().create("MAIN SHOP")


def test_a_home_whose_path_has_odd_characters_works(tmp_path):
    home = Home(tmp_path / "100% o'brien #1 [x]")
    home.create("shop").add("sales", csv(MARCH))
    home.open("shop").add("sales", csv(LATER))
    assert units(home.open("shop"))["Tea"] == 12


def test_a_copy_has_the_history_and_goes_its_own_way():
    copy = Home().copy(shop(), "copy")
    copy.undo(copy.history()[0])
    assert (copy.groups, list(colleague().groups)) == ({}, ["Hot drinks"])
    Home().delete("shop")
    copy.check_files()
    assert units(copy)["Tea"] == 5


def test_renaming_keeps_everything_and_takes_no_other_name():
    shop()
    Home().create("other")
    with pytest.raises(InputError, match="already"):
        Home().rename("shop", "Other")
    assert list(Home().rename("shop", "Shop 2").groups) == ["Hot drinks"]
    assert Home().names() == ["other", "Shop 2"]


def test_a_workspace_that_lost_its_name_file_can_still_be_opened():
    (shop().store.folder / "name.txt").unlink()
    (name,) = Home().names()
    assert list(Home().open(name).groups) == ["Hot drinks"]


def test_temporary_workspaces_are_unlisted_and_expire_when_unused():
    used, unused = Home().create(None), Home().create(None)
    assert Home().names() == []
    for workspace in (used, unused):
        os.utime(workspace.store.folder, (time.time() - 25 * 3600,) * 2)
    used.refresh()
    Home().tidy()
    assert Home().exists(used.name)
    with pytest.raises(Missing, match="expired"):
        Home().open(unused.name)


def test_one_visitors_data_never_reaches_another_through_a_cache():
    one, other = Home().create(None), Home().create(None)
    for workspace, product in ((one, "Secret"), (other, "Public")):
        # The same names, sizes and revisions: only the content differs.
        workspace.add("sales", csv(f"date,product\n2025-03-03,{product}\n"))
        workspace.add("stock", csv(f"date,product,on_hand\n2025-03-03,{product},1\n"))
        workspace.add("orders", csv(f"product,quantity,due\n{product},1,2025-03-09\n"))
    for workspace, product in ((one, "Secret"), (other, "Public"), (one, "Secret")):
        assert list(units(workspace)) == list(workspace.known_products) == [product]
        assert [*workspace.stock["product"], *workspace.orders["product"]] == [product] * 2
    assert one.version("sales") != other.version("sales")


def test_copies_share_their_tables_but_not_a_change_to_one():
    original = shop()
    original.add("products", csv("product,lead_time\nTea,5\n"))
    copy = Home().copy(original, None)
    assert copy.sales is original.sales
    table = copy.products
    table.loc[0, "lead_time"] = 99
    assert original.products.loc[0, "lead_time"] == 5
