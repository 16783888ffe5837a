"""Charts and sections, each drawn into a Matplotlib figure."""
