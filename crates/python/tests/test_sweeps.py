"""A sweep gives one table wherever it runs, and whatever befalls it."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest
from cluster import Cluster

import parsched

VARY = {"WS1.slots": range(2, 6), "WS2.slots": [1, 2, 3], "stage 2.cv": [0.1, 1]}
OPTIONS = {"method": "simulate", "events": 4e5, "seed": 3}


@pytest.fixture(scope="module")
def line():
    return parsched.load(Path(__file__).parents[3] / "fixtures/lines/line-07.csv")


@pytest.fixture(scope="module")
def local(line):
    result = parsched.sweep(line, VARY, **OPTIONS)
    assert len(result) == 24 and all(design.reward for design in result)
    return result


class Unreliable(ThreadPoolExecutor):
    """Counts its tasks, and fails at the one with this number."""

    def __init__(self, number=None, failure=None):
        super().__init__(2)
        self.count, self.number, self.failure = 0, number, failure

    def submit(self, function, *arguments):
        self.count += 1
        return super().submit(self.fail if self.count == self.number else function, *arguments)

    def fail(self, *_):
        raise self.failure


def test_the_table_has_the_closed_form(pair):
    frame = parsched.sweep(pair, {"B.buffer": range(7)}, output="table.csv").to_frame()
    assert list(frame["reward"]) == pytest.approx([(b + 2) / (b + 3) for b in frame["B.buffer"]])
    saved = pandas.read_csv("table.csv")
    assert list(saved.columns) == list(frame.columns)
    assert list(saved["reward"]) == pytest.approx(list(frame["reward"]))
    assert not Path("table.csv.resume").exists()


def test_too_many_designs_and_unknown_names_are_refused(pair):
    with pytest.raises(parsched.UsageError, match="limit"):
        parsched.sweep(pair, {"B.buffer": range(10**15)})
    with pytest.raises(parsched.InputError, match="no station `C`"):
        parsched.sweep(pair, {"C.buffer": range(3)})


def test_forked_processes_give_the_same_table(line, local):
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        assert parsched.sweep(line, VARY, executor=pool, **OPTIONS).to_dict() == local.to_dict()


def test_a_lost_task_loses_only_its_design_until_the_next_run(line, local):
    with Unreliable(25, MemoryError("no room")) as pool:
        result = parsched.sweep(line, VARY, executor=pool, output="table.json", **OPTIONS)
    lost = [design for design in result if design not in local.designs]
    assert [design.error for design in lost] == ["its task ended in MemoryError: no room"]
    with Unreliable() as pool:
        assert parsched.sweep(line, VARY, executor=pool, output="table.json", **OPTIONS) == local
    assert pool.count == 1


def test_an_interrupted_sweep_goes_on_where_it_was(line, local):
    def interrupt(progress):
        if progress.done >= 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        parsched.sweep(line, VARY, output="table.csv", progress=interrupt, threads=1, **OPTIONS)
    saved = len(pandas.read_csv("table.csv"))
    with Unreliable() as pool:
        assert parsched.sweep(line, VARY, executor=pool, output="table.csv", **OPTIONS) == local
    assert 4 <= saved and pool.count <= 24 - saved + 1


def test_dask_gives_the_same_table_although_a_worker_is_killed(line, local):
    with Cluster(workers=2) as cluster:
        victim = cluster.workers[0]

        def kill(progress):
            is_busy = cluster.client.processing().get(cluster.addresses[0])
            if progress.done >= (4 if is_busy else 16) and victim.poll() is None:
                victim.kill()
                victim.wait()

        result = parsched.sweep(line, VARY, executor=cluster.client, progress=kill, **OPTIONS)
        assert victim.returncode == -9
    assert result.to_dict() == local.to_dict()
    assert result.to_frame().equals(local.to_frame())
