"""The program itself on a real X server, which offscreen tests cannot vouch for."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

import sojourn
from tests.support import chain, close

pytestmark = pytest.mark.skipif(
    not os.environ.get("CI") and not (shutil.which("Xvfb") and shutil.which("xdotool")),
    reason="needs Xvfb and xdotool",
)
MAIN = Path(__file__).parents[1] / "main.py"


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Screen:
    def __init__(self, display, home, stack):
        self.stack = stack
        self.environment = os.environ | {
            "DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(home), "XDG_DATA_HOME": str(home),
        }  # fmt: skip

    def start(self, *arguments):
        return self.stack.enter_context(
            running(sys.executable, MAIN, *arguments, env=self.environment)
        )

    def do(self, *words):
        return subprocess.run(
            ["xdotool", *map(str, words)],
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=60,
        ).stdout

    def focus(self, title):
        window = eventually(lambda: self.do("search", "--onlyvisible", "--name", title).split())[0]
        self.do("windowfocus", "--sync", window, "sleep", 0.5)


@pytest.fixture
def screen(tmp_path):
    with ExitStack() as stack:
        server = stack.enter_context(
            running(
                "Xvfb",
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1366x768x24",
                "-noreset",
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        )
        yield Screen(f":{int(server.stdout.readline())}", tmp_path, stack)


def test_drawing_survives_kill_9_and_is_then_saved(screen, tmp_path):
    path = tmp_path / "unit.sojourn"
    sojourn.save(chain(""), path)
    first = screen.start(path)
    screen.focus("unit.sojourn")
    screen.do(
        "mousemove",
        330,
        200,
        "click",
        "--repeat",
        2,
        "--delay",
        40,
        1,
        "sleep",
        0.3,
        "key",
        "d",
        "sleep",
        1,
        "key",
        "c",
        "Right",
        "Return",
    )
    screen.do("key", "m", "u", "Return", "b")
    screen.do("key", *"3lambda", "Return")
    eventually(
        lambda: any(b"3lambda" in copy.read_bytes() for copy in tmp_path.rglob("*.recovery"))
    )
    first.kill()
    first.wait()

    second = screen.start()
    screen.focus("^Sojourn$")
    screen.do("key", "Return")
    screen.focus("unit.sojourn")
    screen.do("key", "ctrl+s")
    eventually(lambda: b"3lambda" in path.read_bytes())
    screen.do("key", "ctrl+q")
    assert second.wait(60) == 0
    assert sojourn.solve(sojourn.load(path)).availability == close(20 / 23, 1e-15)
    assert not list(tmp_path.rglob("*.recovery"))
    assert next(tmp_path.rglob("sojourn.log")).read_text() == ""
