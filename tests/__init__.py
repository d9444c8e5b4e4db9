"""Settles how Python runs the tests, before they import anything."""

import gc
import os
import sys

# Container images often forbid bytecode files. Then each run, and each process that a test starts, compiles all again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(100_000, 20, 100)  # as the command line does
