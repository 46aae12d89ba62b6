"""The public functions and result objects: they join reading, computing and writing."""
