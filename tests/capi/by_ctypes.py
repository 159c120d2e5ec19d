"""Calls `zrscl_` of the library `argv[1]`, after loading the library `argv[2]`."""

import sys
from ctypes import CDLL, byref, c_double, c_int

CDLL(sys.argv[2])
one, a, x = c_int(1), (c_double * 2)(0, 2), (c_double * 2)(4, 6)
CDLL(sys.argv[1]).zrscl_(byref(one), a, x, byref(one))
assert list(x) == [3, -2]
