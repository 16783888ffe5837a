"""Dividing a pit into phases, and moving their walls.

The first phases come from `grouping` (conventional) or from `relaxation` and `jumps` (stochastic).
`final_pit` may then leave some of the pit. `phasing` takes both designs on from there, through
`reshaping`, whose search is `searching`, `layouts` and the kernels of `annealing`.
"""
