"""Compiling kernels with Numba, and telling when that is happening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, keep the machine code on disk, and run without the GIL.

    Numba renews the cache when the kernel's own file changes, and not for a change in a helper
    from another file: after editing such a helper, start by `installer/run` or `installer/test`,
    which see to that.
    """
    return cast(F, numba.njit(cache=True, nogil=True)(function))


def in_place_kernel(function: F) -> F:
    """A kernel that makes no array, and so can do without Numba's costly reference counts."""
    return cast(F, numba.njit(cache=True, nogil=True, _nrt=False)(function))


def inlined(function: F) -> F:
    """A part of a kernel. Inlining spares the reference counting of its array arguments."""
    return cast(F, numba.njit(inline="always")(function))


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel is compiled rather than found in the cache."""

    def started(_self: object, _event: object) -> None:
        notify()

    methods = {"on_start": started, "on_end": lambda _self, _event: None}
    with event.install_listener("numba:compile", type("Notifier", (event.Listener,), methods)()):
        yield
