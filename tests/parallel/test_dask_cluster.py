"""On a real scheduler and two worker processes, all bound to the loopback address."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from distributed import Client
from distributed import __version__ as dask_version

from mineplan_gui.api import run_study_file, sweep_study_file
from mineplan_gui.cli import main
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.parallel import dask_cluster as clustering
from mineplan_gui.parallel.dask_cluster import Cluster
from mineplan_gui.parallel.workers import Threads
from mineplan_gui.progress import Progress
from tests.figures.subjects import SCHEDULED
from tests.parallel import remote_tasks
from tests.planning.building import deposit
from tests.planning.on_disk import run, saved

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VARIED = ["economics.elements.au.price=8:13:1", "economics.discount_rate=0.1,5"]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Machines:
    def __init__(self, folder):
        self.folder, self.workers, self.client = folder, [], None
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "at.json")

    def connect(self):
        file = self.folder / "at.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def fill_up(self):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self._start("worker", self.address, "--nthreads=1", "--no-nanny"))
        self.client.wait_for_workers(2, timeout=120)

    def dismiss(self):
        for worker in self.workers:
            worker.kill()
            worker.wait()
        wait_until(lambda: not self.client.nthreads())

    def stop(self):
        if self.client:
            self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def _start(self, *arguments):
        paths = {"PYTHONPATH": Path(__file__).parents[2], "DASK_TEMPORARY_DIRECTORY": self.folder}
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
            cwd=self.folder,
            env=os.environ | {name: str(path) for name, path in paths.items()},
            stderr=subprocess.DEVNULL,
        )


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    machines = Machines(tmp_path_factory.mktemp("dask"))
    try:
        machines.connect()
        yield machines
    finally:
        machines.stop()


@pytest.fixture
def machines(started):
    started.fill_up()
    return started


@pytest.fixture
def cluster(machines):
    with closing(Cluster(machines.address)) as cluster:
        yield cluster


@pytest.fixture
def study(tmp_path):
    risk = {"probability_pit": True, "sensitivity": "fixed"}
    return saved(tmp_path, deposit(realizations=8), **SCHEDULED, risk=risk)


def each(workers, task, items, model=None, progress=None):
    return dict(workers.each(task, model or deposit(), items, "Testing", progress or Progress()))


def sweep(study, workers, out):
    sweep_study_file(study, VARIED, study.parent / out, workers, lambda *_: None, Progress())
    return (study.parent / out / "sweep.csv").read_text(encoding="utf-8-sig")


class LosingAWorker:
    """Kills one of the workers while it is at a task."""

    def __init__(self, cluster, machines, marker):
        self._cluster, self._machines, self._marker = cluster, machines, marker

    def each(self, task, model, items, stage, progress):
        processes = {worker.pid: worker for worker in self._machines.workers}
        # On Windows, an environment's python.exe only launches the process that does the work.
        doomed = min(self._machines.client.run(os.getpid).values())

        def kill():
            wait_until(self._marker.exists)
            os.kill(doomed, 9)
            wait_until(lambda: any(each.poll() is not None for each in processes.values()))

        wrapped = [(task, item, doomed, self._marker) for item in items]
        with ThreadPoolExecutor() as pool:
            killing = pool.submit(kill)
            yield from self._cluster.each(remote_tasks.held, model, wrapped, stage, progress)
            killing.result()


def test_a_scheduler_without_workers_is_refused(started):
    started.dismiss()
    with closing(Cluster(started.address)) as cluster, pytest.raises(InputError, match="no work"):
        cluster.connect(Progress())


def test_the_command_line_gives_the_local_results(machines, study, tmp_path):
    there, counted = ["--scheduler", machines.address], machines.client.run
    assert main(["run", str(study), "--out", str(tmp_path / "far"), *there]) == 0
    varied = [f"--vary={text}" for text in VARIED]
    assert main(["sweep", str(study), "--out", str(tmp_path / "far"), *varied, *there]) == 0
    assert sum(counted(lambda dask_worker: dask_worker.state.executed_count).values()) > 20 + 6
    assert "probability_pit" in run(study, tmp_path / "near")["risk"]
    sweep(study, Threads(), "near")
    for name in ("summary.json", "blocks.csv", "sweep.csv"):
        assert (tmp_path / "far" / name).read_bytes() == (tmp_path / "near" / name).read_bytes()


def test_the_model_is_sent_once(cluster, monkeypatch):
    from distributed.comm import tcp

    sent, to_frames = [], tcp.to_frames

    async def counting(*arguments, **options):
        frames = await to_frames(*arguments, **options)
        sent.extend(memoryview(frame).nbytes for frame in frames)
        return frames

    monkeypatch.setattr(tcp, "to_frames", counting)
    model = deposit(shape=(10, 40, 40), realizations=10)
    places = set()
    for _ in range(2):
        places |= set(each(cluster, remote_tasks.whereabouts, range(20), model).values())
    assert len({process for process, _ in places}) == 2
    assert 1 < sum(sent) / model.grades["au"].nbytes < 2


def test_a_tasks_error_arrives_whole(cluster):
    with pytest.raises(InputError, match=r"slopes.angle: No pit. Mend it."):
        each(cluster, remote_tasks.refuse, ["pit"])


def test_cancelling_stops_the_tasks_on_the_workers(cluster, tmp_path):
    progress, markers = Progress(), [tmp_path / f"{n}.running" for n in range(6)]
    with ThreadPoolExecutor() as pool:
        work = pool.submit(each, cluster, remote_tasks.wait_for_ever, markers, None, progress)
        try:
            wait_until(lambda: sum(marker.exists() for marker in markers) == 2)
        finally:
            progress.cancel()
        assert isinstance(work.exception(5), Cancelled)
    wait_until(lambda: not any(marker.exists() for marker in markers), 5)


@pytest.mark.parametrize("joins_late", [False, True])
def test_another_version_on_a_worker_is_refused(cluster, monkeypatch, joins_late):
    if joins_late:
        cluster.connect(Progress())
    monkeypatch.setattr(clustering, "__version__", "9.9")
    with pytest.raises(
        InputError, match=r"Mineplan 9.9, but the worker at tcp://127.0.0.1:\d+ has"
    ):
        each(cluster, remote_tasks.whereabouts, [1])


@pytest.mark.parametrize("machine", ["scheduler", "worker"])
def test_another_version_of_dask_is_named(machines, cluster, machine):
    run_there = machines.client.run if machine == "worker" else machines.client.run_on_scheduler
    run_there(remote_tasks.pose_as_dask, "2025.1.0.post1")
    try:
        with pytest.raises(InputError) as caught:
            cluster.connect(Progress())
    finally:
        run_there(remote_tasks.pose_as_dask, None)
    told = str(caught.value)
    assert f"has Dask {dask_version}, but the {machine} at tcp://127.0.0.1:" in told
    assert "has Dask 2025.1.0.post1." in told
    assert f"pip install distributed=={dask_version}" in told


def test_a_sweep_outlives_a_worker(machines, cluster, study, tmp_path):
    table = sweep(study, LosingAWorker(cluster, machines, tmp_path / "marker"), "far")
    assert table == sweep(study, Threads(), "near")
    assert table.count(",done,") == 6
    assert len(machines.client.nthreads()) == 1


def test_a_probability_pit_outlives_a_worker(machines, cluster, tmp_path):
    study = saved(tmp_path, deposit(realizations=12), risk={"probability_pit": True})
    workers = LosingAWorker(cluster, machines, tmp_path / "marker")
    far, near = (run_study_file(study, Progress(), None, each) for each in (workers, None))
    assert far.summary() == near.summary()
    assert (far.analyses["probability_pit"].counts == near.analyses["probability_pit"].counts).all()
    assert len(machines.client.nthreads()) == 1


def test_losing_all_workers_or_the_scheduler_is_an_error_and_no_hang(
    started, tmp_path, monkeypatch
):
    if all(worker.poll() is not None for worker in started.workers):
        started.fill_up()
    started.client.close()
    monkeypatch.setattr(clustering, "_WATCH_SECONDS", 0.1)
    with closing(Cluster(started.address)) as cluster, ThreadPoolExecutor() as pool:
        cluster.connect(Progress())
        for doomed, patience, words in (
            (started.workers, 1.0, "has no workers"),
            ([started.scheduler], 30.0, "was lost"),
        ):
            monkeypatch.setattr(clustering, "_PATIENCE_SECONDS", patience)
            work = pool.submit(each, cluster, remote_tasks.wait_for_ever, [tmp_path / "marker"])
            time.sleep(0.2)
            for process in doomed:
                process.kill()
            with pytest.raises(InputError, match=words):
                work.result(60)


def test_an_unreachable_scheduler_is_told_before_any_solve(study, capsys, monkeypatch):
    monkeypatch.setattr(clustering, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert main(["run", str(study), "--out", str(study.parent), "--scheduler", address]) == 2
    told = capsys.readouterr().err
    assert f"No scheduler answers at {address}." in told
    assert "shells" not in told


@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:1", "127.0.0.1:99999"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(InputError, match="not the address of a scheduler"):
        Cluster(address)


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with closing(Cluster("127.0.0.1:1")) as cluster, pytest.raises(InputError, match="pip inst"):
        cluster.connect(Progress())
