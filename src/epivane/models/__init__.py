"""Past counts to quantiles: one protocol, one model a module."""
