"""`method: small_area`: steadier figures for areas with few deaths."""
