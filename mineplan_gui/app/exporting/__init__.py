"""Sending pictures, reports and data out of the window."""
