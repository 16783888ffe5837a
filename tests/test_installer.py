"""The installer's decisions. Nothing here installs anything."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from installer import launch

CURRENT = launch.Record("/here/.venv", "abc")
WITH_TESTS = replace(CURRENT, with_tests=True)


@pytest.mark.parametrize(
    ("found", "wanted", "step"),
    [
        pytest.param(CURRENT, CURRENT, "nothing", id="unchanged"),
        pytest.param(WITH_TESTS, CURRENT, "nothing", id="run after test"),
        pytest.param(CURRENT, WITH_TESTS, "install", id="test after run"),
        pytest.param(replace(CURRENT, fingerprint="old"), CURRENT, "install", id="changed"),
        pytest.param(None, CURRENT, "install", id="made by hand"),
        pytest.param(replace(CURRENT, location="/there/.venv"), CURRENT, "create", id="moved"),
        pytest.param(launch.Record(CURRENT.location), CURRENT, "create", id="unfinished"),
    ],
)
def test_next_step(found, wanted, step):
    assert launch.next_step(found, wanted, usable=True, has_program=True) == step


def test_a_damaged_environment_is_repaired_whatever_its_record_says(tmp_path):
    assert not launch.is_usable(tmp_path)
    assert launch.next_step(CURRENT, CURRENT, usable=False, has_program=True) == "create"
    assert launch.next_step(CURRENT, CURRENT, usable=True, has_program=False) == "install"


def test_record_is_read_back_unless_damaged(tmp_path):
    assert launch.read_record(tmp_path) is None
    launch.write_record(tmp_path, WITH_TESTS)
    assert launch.read_record(tmp_path) == WITH_TESTS
    (tmp_path / launch.RECORD_NAME).write_text('{"locat')
    assert launch.read_record(tmp_path) is None


def test_fingerprint_follows_pyproject(tmp_path):
    (tmp_path / "pyproject.toml").write_text("a")
    before = launch.fingerprint(tmp_path)
    assert launch.fingerprint(tmp_path) == before
    (tmp_path / "pyproject.toml").write_text("b")
    assert launch.fingerprint(tmp_path) != before


def test_python_without_ensurepip_is_explained(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    with pytest.raises(launch.SetupError, match=r"apt-get install python3\.\d+-venv"):
        launch.create_environment(tmp_path)


def test_renamed_packages_count_and_removed_ones_do_not():
    listing = (
        "installed libgl1,\n"
        "installed libglib2.0-0t64,libglib2.0-0 (= 2.80.0), other\n"
        "config-files xvfb,xserver\n"
    )
    wanted = ["libgl1", "libglib2.0-0", "xvfb", "xauth"]
    assert launch.missing_packages(wanted, listing) == ["xvfb", "xauth"]


def test_without_root_the_command_is_printed(monkeypatch, capsys):
    monkeypatch.setattr(launch, "root_prefix", lambda: None)
    launch.install_packages(["libgl1", "xvfb"])
    out, err = capsys.readouterr()
    assert "sudo apt-get install -y --no-install-recommends libgl1 xvfb" in err
    assert not out


@pytest.mark.parametrize(
    ("platform", "environment", "expected"),
    [
        ("linux", {}, False),
        ("linux", {"DISPLAY": ""}, False),
        ("linux", {"DISPLAY": ":0"}, True),
        ("linux", {"WAYLAND_DISPLAY": "wayland-0"}, True),
        ("win32", {}, True),
        ("darwin", {}, True),
    ],
)
def test_has_display(platform, environment, expected):
    assert launch.has_display(platform, environment) is expected


def test_pytest_gets_the_arguments_and_on_linux_its_own_screen():
    linux, windows = (launch.checks(["-k", "a b"], name)["pytest"] for name in ("linux", "win32"))
    assert windows[1:] == ["-m", "pytest", *launch.TWO_AT_ONCE, "-k", "a b"]
    assert linux[0] == "xvfb-run"
    assert linux[-len(windows) :] == windows


def test_every_check_runs_though_one_fails(tmp_path, capfd):
    good = {"good": [sys.executable, "-c", "print('ran')"]}
    bad = {"bad": [sys.executable, "-c", "raise SystemExit(3)"], "absent": [str(tmp_path / "no")]}
    assert launch.run_checks(bad | good) == 1
    out, err = capfd.readouterr()
    assert "ran" in out
    assert "Failed: bad, absent." in err
    assert launch.run_checks(good) == 0


@pytest.mark.skipif(os.name == "nt", reason="the bash scripts are not for Windows")
@pytest.mark.parametrize("script", ["run", "test", "bundle"])
def test_no_python_is_explained(script, tmp_path):
    for tool in ("bash", "dirname", "readlink"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    done = subprocess.run(
        [launch.ROOT / "installer" / script],
        env={"PATH": str(tmp_path)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "needs Python 3.14 or newer" in done.stderr
