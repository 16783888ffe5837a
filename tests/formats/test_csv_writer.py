import io

import numpy as np

from mineplan_gui.formats.csv_writer import write_rows


def test_rows_that_are_formatted_on_several_threads_keep_their_order():
    numbers, stream = np.arange(200_000), io.BytesIO()
    write_rows(stream, [numbers, np.where(numbers % 2, 0.5, np.nan)])
    wanted = [f"{number},{'0.5' if number % 2 else ''}" for number in range(200_000)]
    assert stream.getvalue().decode().splitlines() == wanted
