"""The most that any plan could be worth. Start reading at `npv_bound.py`.

With a price on each capacity, every block goes where it then pays best, and the best plan is one
maximum closure on blocks and periods. Its worth, with that of the capacities, is a bound at any
prices. `worth.py` and `spans.py` give those two parts, and so alone decide that the bound holds;
`pricing.py` only makes it tight.
"""
