"""A scheme's file of members, whose columns are declared and not guessed."""
