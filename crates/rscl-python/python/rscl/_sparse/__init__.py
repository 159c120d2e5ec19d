"""SciPy's sparse arrays, for `_divide` and `_norm`."""
