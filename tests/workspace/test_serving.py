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


def test_a_ticket_admits_until_its_browser_logs_out_or_it_expires(monkeypatch):
    mine, theirs, other_tab = map(serving.new_ticket, ("mine", "theirs", "theirs"))
    serving.log_out(theirs)
    assert serving.admits(mine)
    assert not any(map(serving.admits, (theirs, other_tab, "", mine[:-1])))
    monkeypatch.setattr(serving, "SECONDS_A_TICKET_LASTS", 0)
    assert not serving.admits(mine)
