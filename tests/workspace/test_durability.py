import os
import random
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from eoq_core.errors import InputError
from eoq_core.workspace import Home
from eoq_core.workspace.errors import Damaged, TooNew
from eoq_core.workspace.storage import cache, disposable, files
from tests.workspace import jobs
from tests.workspace.shop import MARCH, colleague, csv, shop, units

OLD = {"Tea": 5, "Coffee": 4, "Cocoa": 1}
NEW = {"Tea": 12, "Coffee": 5, "Cocoa": 1}
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits and permissions")


def from_disk(home, name="shop"):
    cache._held.clear()
    return Home(home).open(name)


def homes_after_a_kill(job, tmp_path):
    """Copies of the home, in each of which the job was killed at a random line."""
    original = Home().folder
    lines = jobs.run(jobs.killed_at, -1, job, shutil.copytree(original, tmp_path / "whole"))
    for line in [*random.Random(1).sample(range(lines), 6), lines - 1]:
        home = shutil.copytree(original, tmp_path / f"killed-at-{line}", dirs_exist_ok=True)
        assert jobs.run(jobs.killed_at, line, job, home) is None
        yield home


def test_a_process_killed_while_adding_leaves_the_old_state_or_the_new(tmp_path):
    shop()
    revisions = set()
    for home in homes_after_a_kill(jobs.add_a_night, tmp_path):
        workspace = from_disk(home)
        found = workspace.revision, units(workspace), workspace.stock is not None
        assert found in [(2, OLD, False), (3, NEW, True)]
        revisions.add(workspace.revision)
        workspace.set_settings(currency="€")
    assert revisions == {2, 3}


def test_a_process_killed_while_importing_leaves_nothing_or_everything(tmp_path):
    shop().export(Home().folder / "shop.zip")
    outcomes = set()
    for home in homes_after_a_kill(jobs.import_shop, tmp_path):
        outcomes.add(tuple(Home(home).names()))
        if not Home(home).exists("imported"):
            jobs.import_shop(home)
        imported = from_disk(home, "imported")
        assert (units(imported), list(imported.groups)) == (OLD, ["Hot drinks"])
    assert outcomes == {("shop",), ("imported", "shop")}


def test_a_process_killed_at_a_random_moment_loses_no_acknowledged_edit():
    shop()
    moments = random.Random(2)
    for _ in range(8):
        acknowledged = jobs.processes.RawValue("i", 0)
        writer = jobs.processes.Process(
            target=jobs.edit_for_ever, args=(Home().folder, acknowledged)
        )
        writer.start()
        while not acknowledged.value and writer.is_alive():
            time.sleep(0.005)
        time.sleep(moments.uniform(0, 0.05))
        writer.kill()
        writer.join()
        workspace = colleague()
        assert workspace.revision - acknowledged.value in (0, 1)
        assert list(workspace.term_edits.values()) == [workspace.revision] * 200


def test_several_processes_writing_at_once_lose_no_edit():
    shop()
    together = jobs.processes.Barrier(4)
    writers = [
        jobs.processes.Process(target=jobs.write_alongside, args=(Home().folder, number, together))
        for number in (1, 2, 3, 4)
    ]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    workspace = colleague()
    assert [writer.exitcode for writer in writers] == [0] * 4
    assert (len(workspace.term_edits), units(workspace)["Tea"]) == (40, 5 + 40)
    assert len(workspace.history()) == 2 + 44


def assert_untouched():
    workspace = from_disk(Home().folder)
    assert (Home().names(), workspace.revision, units(workspace)) == (["shop"], 2, OLD)


@posix
@pytest.mark.parametrize(
    ("job", "size"),
    [
        (jobs.edit, 100),
        (jobs.edit, 40_000),
        (jobs.add_a_night, 300),
        (jobs.add_a_night, 8_000),
        (jobs.import_shop, 300),
        (jobs.import_shop, 8_000),
        (jobs.export_shop, 300),
    ],
)
def test_a_full_disk_gives_a_message_and_keeps_the_old_state(job, size):
    archive = Home().folder / "shop.zip"
    shop().export(archive)
    exported = archive.read_bytes()
    assert jobs.run(jobs.with_files_limited_to, size, job, Home().folder).startswith("Could not")
    assert_untouched()
    assert archive.read_bytes() == exported


@posix
@pytest.mark.parametrize("job", [jobs.edit, jobs.add_a_night, jobs.import_shop])
def test_a_read_only_folder_gives_a_message_and_keeps_the_old_state(job):
    shop().export(Home().folder / "shop.zip")
    paths = [Home().folder, *Home().folder.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    message = jobs.run(jobs.without_privileges, job, Home().folder)
    for path in paths:
        path.chmod(0o755)
    assert message.startswith("Could not save")
    assert_untouched()


def test_a_folder_that_windows_holds_open_is_waited_for_and_then_reported(monkeypatch):
    shop()
    replace, refusals = Path.replace, iter([True, True, False, False])

    def held_open(source, target):
        if next(refusals, True):
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))
    Home().rename("shop", "store")
    with pytest.raises(InputError, match="in use by another program"):
        Home().delete("store")
    assert Home().names() == ["store"]


def execute(workspace, statement):
    with closing(sqlite3.connect(workspace.store.folder / "workspace.sqlite")) as connection:
        connection.executescript(statement)


def database(workspace):
    return workspace.store.folder / "workspace.sqlite"


def sales_file(workspace):
    return next((workspace.store.folder / "files").iterdir())


@pytest.mark.parametrize(
    "damage",
    [
        lambda w: database(w).write_bytes(b"not a database" * 500),
        lambda w: database(w).write_bytes(b""),
        lambda w: database(w).write_bytes(database(w).read_bytes()[:5000]),
        lambda w: database(w).unlink(),
        lambda w: execute(w, "DROP TABLE records"),
        lambda w: execute(w, "DELETE FROM about"),
        lambda w: execute(w, "UPDATE records SET value = '{\"name\": 1' WHERE kind = 'group'"),
        lambda w: execute(w, "UPDATE changes SET made = 'yesterday'"),
        lambda w: sales_file(w).unlink(),
    ],
)
def test_a_damaged_workspace_is_reported_and_the_others_open(damage):
    Home().create("sound").set_settings(currency="€")
    damage(shop("broken"))
    broken, sound = Home().listings()
    assert "'broken' is damaged" in broken.problem
    assert sound.problem is None
    assert Home().open("sound").settings.currency == "€"
    Home().delete("broken")
    assert Home().names() == ["sound"]


def test_a_cache_is_made_again_whichever_of_its_files_has_a_flipped_bit():
    whole = shop().sales
    paths = [path for path in colleague().store.folder.glob("cache/*/*") if path.is_file()]
    assert len(paths) > 2
    for path in paths:
        sound = path.read_bytes()
        # Near a Parquet file's end are its headers, which its own checksums do not cover.
        path.write_bytes(sound[:-40] + bytes([sound[-40] ^ 4]) + sound[-39:])
        assert from_disk(Home().folder).sales.totals.equals(whole.totals)
        assert path.read_bytes() == sound


def test_no_flipped_bit_of_a_disposable_file_goes_unnoticed(tmp_path):
    path = tmp_path / "fit"
    disposable.keep(path, b"model")
    sound = path.read_bytes()
    assert disposable.recall(path) == b"model"
    for position in range(len(sound)):
        path.write_bytes(sound[:position] + bytes([sound[position] ^ 1]) + sound[position + 1 :])
        assert disposable.recall(path) is None


@pytest.mark.parametrize("by", ["the server", "a nightly add"])
def test_old_drafts_are_tidied_and_those_being_written_are_not(by):
    workspace = shop()
    folder = workspace.store.folder
    (folder / "cache" / "a.part").mkdir()
    for name in ("cache/a.part/totals.parquet", "files/b.part", "c.part", "recent.part"):
        (folder / name).touch()
    for name in ("cache/a.part", "files/b.part", "c.part"):
        os.utime(folder / name, (0, 0))
    if by == "the server":
        Home().tidy()
    else:
        workspace.add("stock", csv("date,product,on_hand\n2025-03-05,Tea,9\n"))
    assert [path.name for path in folder.rglob("*.part")] == ["recent.part"]


def test_an_altered_data_file_is_noticed_and_adding_it_again_repairs_it():
    workspace = shop()
    shutil.rmtree(workspace.store.folder / "cache")
    sales_file(workspace).write_bytes(sales_file(workspace).read_bytes()[::-1])
    with pytest.raises(Damaged, match=r"march\.csv"):
        units(from_disk(Home().folder))
    colleague().add("sales", csv(MARCH))
    assert units(from_disk(Home().folder)) == OLD


def test_a_newer_format_is_refused_clearly():
    workspace = shop()
    execute(workspace, "PRAGMA user_version = 99")
    with pytest.raises(TooNew, match=r"newer version.*format 99"):
        colleague()
    with pytest.raises(InputError, match="Update the program"):
        workspace.set_settings(currency="€")
