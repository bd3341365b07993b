"""`for n in simd(count)`: a loop whose passes are independent, and which must be vectorised.

The promise is the one that OpenMP's `simd` makes. Vectors are `LANES` wide, except in `simd(FEW)`.
If a marked loop cannot be vectorised, LLVM says so on stderr.

An index that is read from a record within the loop, or that might be negative, makes LLVM move
one lane at a time, and it says nothing. `test_machine_code.py` catches both.
"""


def simd(count: int) -> range:
    return range(count)
