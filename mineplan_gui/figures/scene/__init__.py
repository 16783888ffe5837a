"""The 3D view: arrays built on any thread, and VTK actors that show them."""
