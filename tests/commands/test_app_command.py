import socket

import click
import pytest
from click.testing import CliRunner
from starlette.responses import Response
from starlette.routing import Mount
from streamlit import net_util
from streamlit.web import cli
from streamlit.web.server.starlette import starlette_routes

from eoq_core.cli import eoq
from eoq_core.commands import app
from eoq_core.workspace import serving
from pages.parts.shell import guards, server


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Runs `eoq app` up to the moment it hands over to Streamlit, and gives what it hands over."""
    handed = []
    guards.put_guards_in_place.cache_clear()
    monkeypatch.chdir(tmp_path)
    for variable, value in {"EOQ_MODE": "", "EOQ_PASSPHRASE": "", "HOME": str(tmp_path)}.items():
        monkeypatch.setenv(variable, value)
    monkeypatch.setattr(cli, "main", lambda arguments, **_: handed.extend(arguments))
    monkeypatch.setattr(server, "warm_up", lambda: None)
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, lambda: "looked up")
    return lambda *options: (CliRunner().invoke(eoq, ["app", "--no-browser", *options]), handed)


def test_by_default_it_serves_this_computer_alone_and_calls_nobody(start, monkeypatch):
    monkeypatch.setenv("EOQ_MODE", "workshop")
    result, handed = start()
    assert (result.exit_code, serving.chosen_mode()) == (0, "local")
    assert {
        "--server.address=127.0.0.1",
        "--server.allowedHosts=localhost",
        "--browser.gatherUsageStats=false",
        "--server.showEmailPrompt=false",
    } <= set(handed)
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None


@pytest.mark.parametrize("mode", ["share", "workshop"])
def test_sharing_listens_on_every_interface(start, monkeypatch, mode):
    monkeypatch.setenv("EOQ_PASSPHRASE", "open sesame")
    monkeypatch.setattr(app, "_free_port", lambda host, ports: ports[0])
    result, handed = start(f"--{mode}")
    assert "--server.address=0.0.0.0" in handed
    assert serving.chosen_mode() == mode
    assert "open sesame" not in result.output + " ".join(handed)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--share"], "EOQ_PASSPHRASE"),
        (["--share", "--workshop"], "Choose one"),
        (["--host", "0.0.0.0"], "would let others in"),
    ],
)
def test_it_refuses_to_serve_others_by_accident(start, options, message):
    result, handed = start(*options)
    assert (result.exit_code, handed) == (2, [])
    assert message in result.stderr


def test_a_login_stands_in_for_the_passphrase(start, tmp_path, monkeypatch):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "secrets.toml").write_text('[auth]\nclient_id = "dashboard"\n')
    monkeypatch.setattr(app, "find_spec", lambda name: None)
    assert "streamlit[auth]" in start("--share", "--host", "127.0.0.1")[0].stderr
    monkeypatch.setattr(app, "find_spec", lambda name: object())
    assert start("--share", "--host", "127.0.0.1")[0].exit_code == 0


def test_a_busy_port_is_named_if_asked_for_and_passed_over_if_not(start, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        result, handed = start("--port", str(port))
        assert (result.exit_code, handed) == (2, [])
        assert f"Port {port} is in use" in result.stderr
        monkeypatch.setattr(app, "USUAL_PORTS", [port, 0])
        assert "--server.port=0" in start()[1]


def lacks_a_setting(arguments, **_):
    raise click.NoSuchOption("--server.allowedHosts")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda patch: patch.delattr(net_util, "get_external_ip"), "looking up this computer's"),
        (lambda patch: patch.delattr(starlette_routes, "create_media_routes"), "downloads could"),
        (
            lambda patch: patch.setattr(
                starlette_routes, "create_media_routes", lambda *_: [Mount("/media", Response())]
            ),
            "downloads could",
        ),
        (lambda patch: patch.setattr(cli, "main", lacks_a_setting), "--server.allowedHosts"),
    ],
)
def test_it_does_not_start_on_a_streamlit_that_escapes_a_guard(start, monkeypatch, change, message):
    monkeypatch.setenv("EOQ_PASSPHRASE", "open sesame")
    change(monkeypatch)
    result, handed = start("--share", "--host", "127.0.0.1")
    assert (result.exit_code, handed) == (2, [])
    assert message in result.stderr
    assert "constraints.txt" in result.stderr
