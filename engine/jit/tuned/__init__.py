"""The tuned compiler: all that reaches into numba's internals. `jit/stock.py` is its twin."""
