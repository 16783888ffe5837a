"""The search for a schedule's rates, its order and its stockpiles' policy.

Annealing works on a `Draft`: pieces of benches in the order of mining, cut into periods. The linear
programmes work on `mined` [bench, period]: the share of each phase's bench that is gone by the end
of each period. `Schedule.mined` and `Schedule.of_mined` lead to that and back.
"""
