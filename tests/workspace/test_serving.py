import threading
from concurrent.futures import ThreadPoolExecutor

from eoq_core.workspace import serving


def test_guesses_from_one_address_wait_for_each_other(monkeypatch):
    monkeypatch.setenv("EOQ_PASSPHRASE", "right")
    penalised, served = threading.Event(), threading.Event()
    monkeypatch.setattr(serving.time, "sleep", lambda _: (penalised.set(), served.wait(30)))
    with ThreadPoolExecutor() as pool:
        wrong = pool.submit(serving.is_passphrase, "wrong", "one address")
        penalised.wait(30)
        right = pool.submit(serving.is_passphrase, "right", "one address")
        assert pool.submit(serving.is_passphrase, "right", "another address").result()
        assert not right.done()
        served.set()
    assert (wrong.result(), right.result()) == (False, True)


def test_an_unset_passphrase_matches_nothing(monkeypatch):
    monkeypatch.delenv("EOQ_PASSPHRASE", raising=False)
    monkeypatch.setattr(serving, "SECONDS_AFTER_A_WRONG_GUESS", 0)
    assert not serving.is_passphrase("", None)


def test_a_misspelt_mode_is_the_strictest(monkeypatch):
    monkeypatch.setenv("EOQ_MODE", "shared")
    assert serving.chosen_mode() == "share"


def test_a_ticket_admits_until_it_is_withdrawn_or_expires(monkeypatch):
    mine, theirs = serving.new_ticket(), serving.new_ticket()
    serving.withdraw(theirs)
    assert [serving.admits(each) for each in (mine, theirs, "", mine[:-1])] == [True] + [False] * 3
    monkeypatch.setattr(serving, "SECONDS_A_TICKET_LASTS", 0)
    assert not serving.admits(mine)
