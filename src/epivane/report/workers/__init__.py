"""The pages about the health of staff."""
