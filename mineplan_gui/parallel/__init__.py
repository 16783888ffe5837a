"""Work on several cores, machines or processes."""
