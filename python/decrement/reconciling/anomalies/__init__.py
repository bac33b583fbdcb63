"""Each year set against those near it, to find slips that leave a file well formed."""
