"""Fit the cause schemes to one population: choose them, and check what they can show."""
