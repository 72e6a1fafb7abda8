"""Plots: functions that take matplotlib axes, draw on them and return them."""
