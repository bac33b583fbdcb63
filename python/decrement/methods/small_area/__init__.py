"""Comparing many small areas: steadier rates, and the limits of their positions."""
