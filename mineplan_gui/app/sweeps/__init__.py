"""The sweep dialog, and the choice of a cluster."""
