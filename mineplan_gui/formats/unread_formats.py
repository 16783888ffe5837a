"""Formats that are known by their content and not read, each with what to export instead."""

from mineplan_gui.errors import InputError


class UnreadFormat(InputError):
    """The error that names such a format. Its remedy is for a block model, or an archive."""

    is_archive = False
