"""Other engines playing `benchmarks.patch`.

Each gives a command line that renders it, and that prints after a second how many voices,
choruses and limiters there are, on a line that ends `: N`.
"""
