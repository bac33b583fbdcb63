"""The level of every interval. SQL has the same quantile as the macro `normal_quantile`."""

# The share that a 95% interval leaves out on each side.
TAIL = 0.025
# The number of standard errors to a 95% limit.
Z = 1.959963984540054
