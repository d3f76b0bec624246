"""Work for other processes: to be killed, starved of disk, or run side by side."""

import itertools
import multiprocessing
import os
import signal
import sys
from pathlib import Path

from eoq_core.errors import InputError
from eoq_core.workspace import Home
from eoq_core.workspace.imports.receiving import Incoming
from tests.workspace.shop import LATER, csv

if os.name == "nt":
    processes = multiprocessing.get_context("spawn")
else:
    # Importing once makes each further process almost free.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["eoq_core.workspace"])

STOCK = "date,product,on_hand\n2025-03-06,Tea,3\n"
NOBODY = 65534


def run(job, *arguments):
    """What the job returns in another process, or None if it died."""
    receiver, sender = processes.Pipe(duplex=False)
    process = processes.Process(target=_report, args=(sender, job, arguments))
    process.start()
    sender.close()
    process.join(120)
    try:
        return receiver.recv()
    except (EOFError, BrokenPipeError):
        return None


def _report(sender, job, arguments):
    try:
        sender.send(job(*arguments))
    except InputError as error:
        sender.send(str(error))
    except Exception as error:
        sender.send(f"Unexpected {error!r}")


def add_a_night(home):
    Home(home).open("shop").add_all([Incoming("sales", csv(LATER)), Incoming("stock", csv(STOCK))])


def import_shop(home):
    Home(home).import_zip("imported", Path(home) / "shop.zip")


def edit(home):
    Home(home).open("shop").set_terms({(f"P{n}", "", "price"): 1 for n in range(500)})


def export_shop(home):
    Home(home).open("shop").export(Path(home) / "shop.zip")


def killed_at(line, job, home):
    """Die, with no clean-up, at the storage code's nth line. Gives the lines run if it survives."""
    lines = itertools.count()
    storage = [f"storage/{name}.py" for name in ("store", "files", "reduced", "archive")]
    watched = tuple(
        str(Path("workspace", name)) for name in (*storage, "home.py", "edits/editor.py")
    )

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(watched):
            return None
        if event == "line" and next(lines) == line:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return trace

    sys.settrace(trace)
    job(home)
    sys.settrace(None)
    return next(lines)


def edit_for_ever(home, acknowledged):
    """Each change sets all 200 prices to its own revision."""
    workspace = Home(home).open("shop")
    while True:
        workspace.set_terms({(f"P{n}", "", "price"): workspace.revision + 1 for n in range(200)})
        acknowledged.value = workspace.revision


def with_files_limited_to(size, job, home):
    import resource

    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    job(home)
    return "saved"


def without_privileges(job, home):
    """Root may write anywhere, so it first becomes nobody, with the home as its whole world."""
    if os.getuid() == 0:
        Home(home).open("shop").sales  # noqa: B018 (imports what reading needs)
        os.chroot(home)
        os.setuid(NOBODY)
        home = "/"
    job(home)
    return "saved"


def write_alongside(home, number, together):
    workspace = Home(home, who=f"Writer {number}").open("shop")
    together.wait()
    for turn in range(10):
        workspace.set_terms({(f"P{number}-{turn}", "", "price"): turn})
    workspace.add(
        "sales", csv(f"date,product,quantity,basket\n2025-04-0{number},Tea,10,9{number}\n")
    )
