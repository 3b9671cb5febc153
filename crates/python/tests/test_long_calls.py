"""A long call leaves the interpreter free, and ends at Ctrl-C."""

import signal
import subprocess
import threading

import pytest
from conftest import COMMAND

import parsched

#: Days of work, so a test that is not interrupted does not end.
ENDLESS = {"events": 1e13, "method": "simulate"}


@pytest.mark.parametrize("call", [parsched.optimize, parsched.sweep, parsched.size])
def test_another_thread_runs_and_can_interrupt(call):
    is_under_way = threading.Event()

    def interrupt():
        is_under_way.wait()
        sum(number * number for number in range(10**6))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    thread = threading.Thread(target=interrupt, daemon=True)
    thread.start()
    model = parsched.load("fixtures/lines/line-07.csv")
    total = {"total": 6} if call is parsched.size else {}
    with pytest.raises(KeyboardInterrupt):
        call(model, progress=lambda _: is_under_way.set(), **ENDLESS, **total)
    thread.join()


def test_the_command_saves_its_policy_at_ctrl_c():
    flags = ["--method", "simulate", "--events", "2e8", "--wip", "none", "-o", "policy.ron", "-v"]
    arguments = [COMMAND, "optimize", "fixtures/lines/line-07.csv", *flags]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert any(b"round events=" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        _, log = process.communicate()
    assert process.returncode == 130 and b"Traceback" not in log
    assert "At WS1" in str(parsched.load_policy("policy.ron"))
