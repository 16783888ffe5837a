import subprocess
import sys

# Each thread arrives while an earlier one is part of the way through importing Numba.
_STAGGERED = """
import time
from concurrent.futures import ThreadPoolExecutor
import numpy
from mineplan_gui.solver.numba_compilation import on_compile

def listen(number):
    time.sleep(number * 0.004)
    with on_compile(print):
        return 1

with ThreadPoolExecutor(30) as pool:
    print(sum(pool.map(listen, range(30))))
"""


def test_threads_that_first_need_numba_together_do_not_hang():
    run = [sys.executable, "-c", _STAGGERED]
    assert subprocess.check_output(run, text=True, timeout=120).strip() == "30"
