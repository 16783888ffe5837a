"""Maximum closures on a grid. This layer knows arrays and not money.

To find a pit, make a `Precedence` (slopes, or a file's own arcs), ask it for the `candidates`, and
give those cells and their values to `closures.Solver`. Three words recur:

- A *floor* stands for a closed set of cells, one that holds all it needs. Under slopes it is the
  lowest level that the set reaches in each column.
- A *ring* is the cells of one closed set that are not in a smaller one. What they need outside it
  counts as mined, so the cells between two known pits are solved on their own.
- A *lattice* is a ring laid out for the engines: each cell has a position, and its arcs are
  offsets from there, shared by all cells and never stored one by one.
"""
