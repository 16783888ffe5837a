"""From a shell to toes, crests, berms and ramps. Start at `designer.py`."""
