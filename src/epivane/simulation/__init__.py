"""Seeded, simulated outbreaks."""
