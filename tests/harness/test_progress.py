import io
import sys

from fdipa_bench.harness import progress
from fdipa_bench.harness.progress import showing_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_shows_the_count_and_what_is_running(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    with showing_progress("Solving", 3) as shown:
        for item in ("quick", "slow [one]"):
            shown.start(item)
        shown.finish("quick")
    last = terminal.getvalue().rpartition("Solving")[2]
    assert "1/3" in last and "slow [one]" in last and "quick" not in last


def test_a_log_gets_a_line_now_and_then(monkeypatch, capsys):
    now = [0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    with showing_progress("Solving", 4) as shown:
        for item in "abcd":
            shown.start(item)
            now[0] += 20
            shown.finish(item)
    assert capsys.readouterr() == ("", "Solving: 2 of 4 done\nSolving: 4 of 4 done\n")
