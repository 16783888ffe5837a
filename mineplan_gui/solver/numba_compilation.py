"""Compiling kernels with Numba, and telling when that is happening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any, cast

import numpy as np

from mineplan_gui.solver.kernel_cache import kernel_folder

_LOADING = RLock()
# For a count that is handed to a part. Given a plain 0, Numba compiles the part once more for that.
ZERO = cast(int, np.intp(0))


class _Kernel:
    """A function that goes to Numba at its first call, so that importing it costs nothing."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._function, self._options = function, options
        self._compiled: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with _LOADING:
            compiled = self._load()
        return compiled(*arguments, **keywords)

    def _load(self) -> Any:
        if self._compiled is None:
            self._compiled = _hand_to_numba(self._function, **self._options)
            # Numba looks a kernel's helpers up by name, and must find its own objects there.
            names = self._function.__globals__
            for name in self._function.__code__.co_names:
                if isinstance(helper := names.get(name), _Kernel):
                    names[name] = helper._load()
        return self._compiled


def _hand_to_numba(function: Callable[..., Any], cache: bool = False, **options: Any) -> Any:
    import numba

    config: Any = numba.config
    config.reload_config()  # NUMBA_CACHE_DIR may have been set since Numba was imported
    chosen = config.CACHE_DIR
    folder = kernel_folder(str(chosen)) if cache else None
    if folder is None:
        return numba.njit(**options)(function)
    # Numba reads this only now, so the kernels of a script that uses Mineplan stay where they are.
    config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        config.CACHE_DIR = chosen


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile on first use, keep the machine code on disk, and run without the GIL."""
    return cast(F, _Kernel(function, cache=True, nogil=True))


def in_place_kernel[F: Callable[..., Any]](function: F) -> F:
    """A kernel that makes no array, and so can do without Numba's costly reference counts."""
    return cast(F, _Kernel(function, cache=True, nogil=True, _nrt=False, no_cfunc_wrapper=True))


def kernel_part[F: Callable[..., Any]](function: F) -> F:
    """A part that only kernels in place call. It compiles sooner, having no way in from Python."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, _Kernel(function, _nrt=False, error_model="numpy", **unwrapped))


def inlined[F: Callable[..., Any]](function: F) -> F:
    """A part of a kernel. Inlining spares the reference counting of its array arguments."""
    return cast(F, _Kernel(function, inline="always"))


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel is compiled rather than found in the cache."""
    with _LOADING:  # Threads that import Numba at the same time can hang.
        from numba.core import event

    def started(_self: object, _event: object) -> None:
        notify()

    methods = {"on_start": started, "on_end": lambda _self, _event: None}
    with event.install_listener("numba:compile", type("Notifier", (event.Listener,), methods)()):
        yield
