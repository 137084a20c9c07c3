"""Limits, signals, threads and processes. The work here would never end by itself."""

import _thread
import multiprocessing
import subprocess
import sys
import threading

import pytest
import treeshape as ts
from support import PACKAGE, letter_at, parities, pickled

ENDLESS = parities(40)


def test_a_timeout_is_unknown_and_never_false():
    answer = ENDLESS.check(timeout=0.05)
    assert (answer.verdict, answer.witness, answer.limit) == ("unknown", None, "time")
    assert repr(answer) == "<Answer unknown, the time limit of 0.05 s was reached>"
    with pytest.raises(ts.UnknownError, match="time limit") as caught:
        bool(answer)
    assert pickled(caught.value).limit == "time"
    with pytest.raises(ts.UnknownError, match="time limit"):
        ENDLESS.normalize(timeout=0.05)


def test_memory_is_limited():
    """In a process of its own, which has no freed memory to use first."""
    program = "import support; print(support.parities(40).check(memory='8M').limit)"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=PACKAGE / "tests")
    assert printed.strip() == b"memory"


def test_limits_are_checked():
    leaf = ts.parse("q(e) -> e")
    for memory in "1.5G", "300 MiB", 2**30, 2**100:
        assert leaf.check(timeout=float("inf"), memory=memory)
    for memory in 300, "300", "-1G", "lots":
        with pytest.raises(ValueError, match="memory"):
            leaf.check(memory=memory)
    for timeout in -1, float("nan"):
        with pytest.raises(ValueError, match="timeout"):
            leaf.check(timeout=timeout)


def test_a_cut_list_of_outputs_never_looks_complete():
    outputs = ts.parse("q(@x) -> a(q(x))\nq(e) -> e").run("e", timeout=0.05)
    for _ in range(2):
        with pytest.raises(ts.UnknownError, match="time limit"):
            list(outputs)


@pytest.mark.parametrize("work", [ENDLESS.check, letter_at(40).determinize])
def test_other_threads_run_and_ctrl_c_stops_the_work(work):
    """The timer needs the interpreter's lock, and only its signal can end the call."""
    timer = threading.Timer(0.1, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    timer.join()
    assert ts.parse("q(e) -> e").check()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_another_process_can_work(method):
    transducer = parities(11)
    # This is large enough to start threads, which a fork does not inherit.
    assert transducer.check()
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(ts.Transducer.check, [transducer]).get(timeout=600)
