from eoq_core.paths import DASHBOARD
from pages.parts.shell.navigation import SCREENS, SECTIONS


def test_every_script_is_a_screen_with_one_place_in_the_sidebar():
    scripts = {f"pages/{path.name}" for path in (DASHBOARD / "pages").glob("[!_]*.py")}
    assert {screen.script for screen in SCREENS.values()} == {"app.py", *scripts}
    listed = [name for _, names in SECTIONS for name in names]
    assert listed == list(SCREENS)
