"""Dividing a pit into phases, and moving their walls.

The first phases come from `shell_grouping` (conventional) or `tonnage_targets` (stochastic), and
`final_pit_for_npv` may leave some of the pit. `moving_walls` then treats both designs alike, by
`annealing`, and `design` schedules and values them.
"""
