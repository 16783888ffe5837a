"""The search for schedules with several phases open at once.

Its variables are `mined` [bench, period]: the share of each phase's bench that is gone by the end
of each period. `Schedule.mined` and `Schedule.of_mined` lead to them and back.
"""
