"""The forecast report."""
