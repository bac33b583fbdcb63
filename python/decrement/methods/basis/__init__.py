"""A scheme's level on a table, and the risks to its liability."""
