import subprocess
import sys
import threading

import pytest

from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled
from seiscore.runtime.parallel import alongside, counted_map, one_ahead, parallel_map, thread_count


def test_results_keep_their_order_and_inner_loops_stay_on_one_thread():
    assert parallel_map(lambda k: (k, thread_count()), range(50), threads=3) == [(k, 1) for k in range(50)]


def test_a_failure_on_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda k: 1 / (k - 17), range(50), threads=3)


def test_cancelling_stops_the_items_not_yet_begun():
    cancel, begun = threading.Event(), []
    with pytest.raises(Cancelled), progress.watched(cancel=cancel):
        parallel_map(lambda k: (begun.append(k), cancel.set()), range(50), threads=2)
    assert len(begun) <= 2


def test_spans_nest():
    seen = []
    with progress.watched(seen.append), progress.span(0.5, 1.0), progress.span(0.0, 0.5):
        progress.report(0.5)
    assert seen == [0.5, 0.5, 0.625, 0.75, 1.0]


def test_a_cached_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    head = "from seiscore.runtime.parallel import kernel\n"
    (tmp_path / "caller.py").write_text(f"{head}from callee import inner\n@kernel\ndef outer():\n    return inner()\n")
    for answer in "1", "22":
        (tmp_path / "callee.py").write_text(f"{head}@kernel\ndef inner():\n    return {answer}\n")
        command = [sys.executable, "-c", "import caller; print(caller.outer())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == answer


@pytest.mark.parametrize("threads", [1, 3])
def test_work_alongside_takes_one_thread_and_its_failure_is_raised(monkeypatch, threads):
    monkeypatch.setenv("SEISCORE_THREADS", str(threads))
    assert alongside(lambda: "main", thread_count) == ("main", 1)
    with pytest.raises(ZeroDivisionError):
        alongside(lambda: "main", lambda: 1 / 0)


def test_a_kernel_is_compiled_again_when_the_type_of_its_argument_has_been_renamed(tmp_path):
    for name in "Before", "Afterwards":
        (tmp_path / "module.py").write_text(
            "from collections import namedtuple\nfrom seiscore.runtime.parallel import kernel\n"
            f"{name} = namedtuple('{name}', 'value')\n@kernel\ndef double(given):\n    return 2 * given.value\n"
        )
        script = f"import module; assert module.double(module.{name}(4)) == 8"
        subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, check=True)


def test_a_counted_map_reports_each_item_in_order_whichever_thread_did_it(monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "3")
    seen = []
    with progress.watched(seen.append):
        assert counted_map(lambda k: -k, range(8), most_threads=2) == [-k for k in range(8)]
    assert seen == [k / 8 for k in range(1, 9)]


def test_the_next_item_is_made_while_the_last_is_in_use_and_no_further(monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "2")
    made = [threading.Event() for _ in range(4)]
    results = one_ahead(lambda k: (made[k].set(), k)[1], range(4))
    assert next(results) == 0
    assert made[1].wait(30)
    results.close()
    assert not made[2].is_set()


@pytest.mark.parametrize("threads", [1, 2])
def test_items_made_ahead_keep_their_order_and_a_failure_is_raised(monkeypatch, threads):
    monkeypatch.setenv("SEISCORE_THREADS", str(threads))
    assert list(one_ahead(lambda k: -k, range(5))) == [0, -1, -2, -3, -4]
    with pytest.raises(ZeroDivisionError):
        list(one_ahead(lambda k: 1 / (k - 3), range(5)))
