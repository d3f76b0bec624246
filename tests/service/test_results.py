"""Results are kept until what feeds them changes, and no longer."""

import threading

import pytest

from eoq_core.intake.options import Upload
from eoq_core.service.memo import Memo
from eoq_core.service.results import Results
from tests.pages.kiosk import DRINKS, TEA_OUT, kiosk


def reorder_points(workspace):
    return Results.of(workspace).plans.plan().table.set_index("product")["new_reorder_point"]


def tea_to_coffee(workspace):
    return (
        Results.of(workspace)
        .substitutes.factors(DRINKS)
        .set_index(["from", "to"])
        .loc["Tea", "Coffee"]
    )


def test_an_unrelated_edit_reuses_the_plan():
    workspace = kiosk()
    plan = Results.of(workspace).plans.plan()
    workspace.set_settings(currency="£")
    assert Results.of(workspace).plans.plan() is plan


def test_each_edit_reaches_the_plan():
    workspace = kiosk()
    # Tea is short for a day before its order can come, and half of its 10 buyers take Coffee.
    assert reorder_points(workspace)["Coffee"] == 20 * 5 + 5
    workspace.set_terms({("Coffee", "", "lead_time"): 3, ("Tea", "", "on_hand"): 0})
    workspace.add("outages", Upload("outages.csv", b"product,start,end\nTea,2026-04-28,2026-06-01"))
    for factor in (0.2, 0.7):
        workspace.set_factors({("Tea", "Coffee"): factor})
        assert reorder_points(workspace)["Coffee"] == pytest.approx((20 + factor * 10) * 3)


def test_removing_the_only_stockout_leaves_an_assumed_factor():
    workspace = kiosk()
    assert tea_to_coffee(workspace)["stockout_days"] > 0
    workspace.set_stockout("Tea", "", TEA_OUT[0], TEA_OUT[-1], "removed")
    assert tea_to_coffee(workspace)["kind"] == "assumed"


def test_workspaces_with_the_same_files_keep_their_own_edits():
    mine, theirs = kiosk("mine"), kiosk("theirs")
    theirs.set_factors({("Tea", "Coffee"): 0.11})
    theirs.set_terms({("Coffee", "", "lead_time"): 9})
    assert tea_to_coffee(theirs)["factor"] == 0.11
    assert reorder_points(theirs)["Coffee"] == pytest.approx(180 + 0.11 * 10)
    assert tea_to_coffee(mine)["kind"] != "edited"
    assert reorder_points(mine)["Coffee"] == 105


def test_a_memo_works_a_result_out_once_for_all_who_ask():
    memo, made, together = Memo(2), [], threading.Barrier(8)

    def ask():
        together.wait()
        memo.get("key", lambda: made.append(1))

    threads = [threading.Thread(target=ask) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert made == [1]


def test_a_memo_forgets_the_least_recently_used_and_keeps_no_failure():
    memo = Memo(2)
    for key in "abac":
        memo.get(key, lambda: "old")
    assert [memo.get(key, lambda: "new") for key in "ab"] == ["old", "new"]
    with pytest.raises(ZeroDivisionError):
        memo.get("d", lambda: 1 / 0)
    assert memo.get("d", lambda: 1) == 1
