"""Schedules with several phases open at once.

Here a schedule is an array `mined` [unit, period]: the share of each unit that is gone by the end
of each period.
"""
