"""Tasks for the cluster's tests, in a module that its workers can import."""

import os
import time

from distributed.versions import get_versions

from mineplan_gui.errors import InputError


def whereabouts(model, _item, _progress):
    time.sleep(0.05)
    return os.getpid(), id(model)


def refuse(_model, item, _progress):
    raise InputError(f"No {item}.", "Mend it.", setting="slopes.angle")


def wait_for_ever(_model, marker, progress):
    marker.touch()
    try:
        while True:
            progress.part(0.0, 0.5).silent().check()
            time.sleep(0.01)
    finally:
        marker.unlink()


def held(model, item, progress):
    """Another task, which the doomed process begins and never finishes."""
    task, inner, doomed, marker = item
    if os.getpid() == doomed:
        wait_for_ever(model, marker, progress)
    while not marker.exists():
        progress.check()
        time.sleep(0.01)
    return task(model, inner, progress)


def pose_as_dask(version, dask_scheduler=None, dask_worker=None):
    """Answer as an old Dask does, whose scheduler lets no new client in. None ends the pose."""
    server = dask_scheduler or dask_worker
    real = vars(server).setdefault("real_handlers", dict(server.handlers))

    def versions(packages=None):
        found = get_versions(packages)
        found["packages"]["distributed"] = version
        return found

    def identity():  # a new client passes it an argument
        return real["identity"]()

    server.handlers.update({"versions": versions, "identity": identity} if version else real)
    getattr(server, "_get_handler_cache", {}).clear()
