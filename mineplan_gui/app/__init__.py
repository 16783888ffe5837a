"""The Qt program: window, panels, views and the worker thread."""
