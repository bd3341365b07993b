"""The numba glue: decorators, SIMD loops, intrinsics, the cache and the build."""
