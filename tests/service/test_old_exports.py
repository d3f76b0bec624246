from datetime import date, timedelta

from eoq_core import clock
from eoq_core.intake.options import Upload
from eoq_core.service.old_exports import following_old_exports
from eoq_core.workspace import Home


def today_after(workspace, table, day):
    figure = "quantity" if table == "sales" else "on_hand"
    with following_old_exports(workspace):
        workspace.add(table, Upload(f"{day}.csv", f"date,product,{figure}\n{day},Tea,3".encode()))
    return workspace.settings.today


def test_the_day_planned_for_follows_old_files_until_recent_ones_come():
    workspace = Home().create("shop")
    assert today_after(workspace, "sales", "2019-03-20") == date(2019, 3, 21)
    assert today_after(workspace, "stock", "2019-03-25") == date(2019, 3, 25)
    assert today_after(workspace, "sales", "2019-04-30") == date(2019, 5, 1)
    assert today_after(workspace, "sales", clock.today() - timedelta(days=3)) is None


def test_a_choice_of_day_or_of_the_calendar_is_left_alone():
    workspace = Home().create("shop")
    today_after(workspace, "sales", "2019-03-20")
    for chosen, day in [(date(2019, 1, 1), "2019-03-22"), (None, "2019-03-23")]:
        workspace.set_settings(today=chosen)
        assert today_after(workspace, "sales", day) == chosen
