"""A valuation basis: a table, at a level that is stated or fitted to experience."""
