"""Reductions of a turbine's measured signals, from which the model's parameters follow."""
