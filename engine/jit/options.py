"""What both compilers ask of numba."""

from typing import Any

# Kernels keep the GIL: a block takes less time than winning it back could. The fast-math flags
# leave out "no NaN" and "no infinity", since those are how a faulty voice is caught.
ARITHMETIC: dict[str, Any] = {
    "fastmath": {"contract", "nsz", "arcp", "afn"},
    "error_model": "numpy",  # dividing by zero raises nothing
}
