"""What a build keeps for the next, and how it knows that nothing has changed."""
