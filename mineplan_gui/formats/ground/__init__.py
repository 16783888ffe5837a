"""What is done to a block model once it is read: topography, reblocking and padding."""
