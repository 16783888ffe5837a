"""Running tasks on a Dask cluster. Dask is an extra, and is imported only to connect."""

import asyncio
import logging
import pickle
import re
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from threading import Thread
from typing import Any

from mineplan_gui import __version__
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.parallel.threads import fulfil
from mineplan_gui.parallel.workers import OnGrid, Task, Threads, Workers
from mineplan_gui.progress import Progress

_PACKAGE = "mineplan_gui"
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})/?")
_CONNECT_SECONDS = 4.0
_PATIENCE_SECONDS = 30.0  # for a scheduler that is silent, or whose workers have all gone
_POLL_SECONDS = 0.05
_WATCH_SECONDS = 2.0


@contextmanager
def workers_at(address: str | None) -> Iterator[Workers]:
    """The cluster with this address, or with none this computer's threads."""
    if address is None:
        yield Threads()
        return
    with closing(Cluster(address)) as cluster:
        yield cluster


def checked_address(text: str) -> str:
    """Given an empty address, Dask would start a cluster of its own."""
    found = _ADDRESS.fullmatch(text.strip())
    if not found or not 0 < int(found["port"]) < 65536:
        raise InputError(
            f'"{text:.80}" is not the address of a scheduler.',
            "Give the one that `dask scheduler` prints, as tcp://HOST:PORT.",
        )
    return found[0].rstrip("/")


class Cluster:
    """Workers on a Dask cluster, reached at first need. What it sent stays there until `close`."""

    def __init__(self, address: str) -> None:
        self._address = checked_address(address)
        self._connection: Future[Any] | None = None
        self._sent: tuple[object, Any] | None = None
        self._watched_at = self._manned_at = 0.0

    def connect(self, progress: Progress) -> None:
        if self._connection is not None:
            return
        progress.report(f"Connecting to {self._address}")
        self._connection = _started(partial(_client_for, self._address))
        client = self._awaited(self._connection, progress)
        versions = self._called(partial(client.get_versions, packages=[_PACKAGE]), progress)
        if not versions["workers"]:
            raise self._no_workers()
        machines = {f"the worker at {name}": each for name, each in versions["workers"].items()}
        for name, found in (machines | {"the scheduler": versions["scheduler"]}).items():
            _check_version(name, found.get("packages", {}).get(_PACKAGE), __version__)
            _check_dask(name, found)

    def each[Shared: OnGrid, Item, Outcome](
        self,
        task: Task[Shared, Item, Outcome],
        shared: Shared,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Generator[tuple[int, Outcome]]:
        if not items:
            return
        self.connect(progress)
        assert self._connection is not None
        client = self._connection.result()
        progress.report(stage)
        pending = dict(
            enumerate(self._called(partial(self._submit, task, shared, items), progress))
        )
        self._manned_at = time.monotonic()
        watch = partial(self._watch, client, progress)
        try:
            while pending:
                for place in [place for place, future in pending.items() if future.done()]:
                    outcome = self._awaited(_started(pending[place].result), progress, watch)
                    pending.pop(place).release()
                    yield place, outcome
                    progress.report(stage, 1 - len(pending) / len(items))
                watch()
                time.sleep(_POLL_SECONDS)
        finally:
            for future in pending.values():
                future.release()

    def close(self) -> None:
        """The scheduler drops all that this client has left. A dead one is not waited for."""
        connection, self._connection, self._sent = self._connection, None, None
        if connection is not None:
            wait([_started(lambda: connection.result().close())], 0.5)

    def _submit[Shared: OnGrid, Item, Outcome](
        self, task: Task[Shared, Item, Outcome], shared: Shared, items: Sequence[Item]
    ) -> Any:
        assert self._connection is not None
        client = self._connection.result()
        if self._sent is None or self._sent[0] is not shared:
            # Scattered data would die with its worker. The scheduler keeps a task's arguments.
            packed = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
            self._sent = shared, client.submit(_unpack, packed, pure=False)
        # Packed, because Dask looks into lists and tuples, and takes some of them for tasks.
        calls = [pickle.dumps((task, item)) for item in items]
        return client.map(_run_task, calls, shared=self._sent[1], version=__version__, pure=False)

    def _watch(self, client: Any, progress: Progress) -> None:
        """Dask itself would wait for ever for a worker."""
        progress.check()
        if time.monotonic() - self._watched_at < _WATCH_SECONDS:
            return
        asked = _started(client.nthreads)
        self._watched_at = time.monotonic()

        def give_up() -> None:
            if time.monotonic() - self._watched_at > _PATIENCE_SECONDS:
                raise TimeoutError

        if self._awaited(asked, progress, give_up):
            self._manned_at = time.monotonic()
        elif time.monotonic() - self._manned_at > _PATIENCE_SECONDS:
            raise self._no_workers()

    def _called[T](self, call: Callable[[], T], progress: Progress) -> T:
        return self._awaited(_started(call), progress)

    def _awaited[T](
        self, future: Future[T], progress: Progress, watch: Callable[[], None] = lambda: None
    ) -> T:
        try:
            while not wait([future], _POLL_SECONDS).done:
                progress.check()
                watch()
            return future.result()
        except Exception as error:
            if self._connection and self._connection.done() and not isinstance(error, InputError):
                self._explain(error, self._connection)
            raise

    def _explain(self, error: Exception, connection: Future[Any]) -> None:
        """Raise an `InputError` if the cluster is at fault, and not the task."""
        if isinstance(error, Cancelled) or connection.exception():
            return
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            raise InputError(
                "Every worker that tried one of the tasks died.",
                "Give the workers more memory or fewer threads, and see their logs.",
            ) from error
        if isinstance(error, OSError | CancelledError) or connection.result().status != "running":
            raise InputError(
                f"The connection to the cluster at {self._address} was lost.",
                "Check the scheduler and the network, and run again.",
            ) from error

    def _no_workers(self) -> InputError:
        return InputError(
            f"The scheduler at {self._address} has no workers.",
            f"Start one with `dask worker {self._address}`, and run again.",
        )


def _started[T](call: Callable[[], T]) -> Future[T]:
    """Dask's calls block, so each is made on a thread that a cancelled run can leave behind."""
    future: Future[T] = Future()
    Thread(target=fulfil, args=(future, call), name="mineplan-cluster", daemon=True).start()
    return future


def _client_for(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A cluster needs Dask, which is not installed.",
            "In Mineplan's environment, run: python -m pip install distributed",
        ) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures are told in plain words
    warnings.filterwarnings("ignore", "Sending large graph")  # that is the model, sent once
    connect: Callable[..., Any] = Client
    try:
        _check_dask(f"the scheduler at {address}", asyncio.run(_versions_at(address)))
        return connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except InputError:
        raise
    except Exception as error:
        detail = "" if isinstance(error, OSError) else f" ({error})"
        raise InputError(
            f"No scheduler answers at {address}{detail}.",
            "Check the address, that `dask scheduler` runs there, and that no firewall is between.",
        ) from error


async def _versions_at(address: str) -> Any:
    """Asked without a client, which a scheduler of another version may not even let in."""
    distributed: Any = import_module("distributed")
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, timeout=_CONNECT_SECONDS, connection_args=security) as far:
        return await asyncio.wait_for(far.versions(), _PATIENCE_SECONDS)


def _check_dask(machine: str, versions: Any) -> None:
    """Dask's messages change between versions, and one that is not understood drops the line."""
    ours = import_module("distributed").__version__
    theirs = versions.get("packages", {}).get("distributed")
    if theirs and theirs != ours:
        raise InputError(
            f"This computer has Dask {ours}, but {machine} has Dask {theirs}.",
            f"Run `python -m pip install distributed=={ours}` on the scheduler and every worker, "
            "and start them again.",
        )


def _check_version(machine: str, theirs: str | None, ours: str) -> None:
    if theirs != ours:
        has = f"Mineplan {theirs}" if theirs else "no Mineplan"
        raise InputError(
            f"This computer has Mineplan {ours}, but {machine} has {has}.",
            "Install the same version on the scheduler and every worker, and start them again.",
        )


# What follows runs on the workers.


@dataclass(frozen=True)
class _RemoteProgress(Progress):
    """A task's progress on a worker. Dask cannot stop a task, but marks it when it is unwanted."""

    is_unwanted: Callable[[], bool] = bool

    def check(self) -> None:
        if self.is_unwanted():
            raise Cancelled
        super().check()


def _unpack(packed: bytes) -> Any:
    return pickle.loads(packed)


def _run_task(call: bytes, shared: Any, version: str) -> Any:
    from distributed import get_worker

    worker = get_worker()
    _check_version(f"the worker at {worker.address}", __version__, version)  # it may be a newcomer
    state = worker.state.tasks[worker.get_current_task()]
    task, item = pickle.loads(call)
    return task(shared, item, _RemoteProgress(is_unwanted=lambda: state.state == "cancelled"))
