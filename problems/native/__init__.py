"""Compiling to machine code, and calling it.

On a plain problem, the search loop of every heuristic but `rtr` is compiled with Numba. Python
enters it through kernels.

- A kernel calls any objective through one C function pointer, a batch at a time (`pointers.py`).
  Benchmarks are machine code, and run without the GIL.
- Numba does not notice a changed callee in another file. So a kernel's cache is named after a
  digest of all our modules that it imports, in the form `from package.module import name`.
- A `@portable` kernel that is not cached runs as Python, until the process has spent or expects ten
  seconds of that, or has needed other kernels' machine code (`interpretation.py`).

Compiled helpers run without reference counting and cannot allocate. Their work space is made in
Python and passed in named tuples. They are always inlined, so that fresh and cached code round
alike.

The kernels of `res`, of the answer and of the worst-case search are portable: they give the same
bits as Python and as machine code, which `tests/heuristics/res/test_interpreted.py` checks. So they
use only `@compiled` helpers, and `ordered_dot` and `square` from `problems/native/arithmetic.py` in
place of `dot` and `** 2`. They never add two NumPy booleans, or divide a Python float by zero. A
helper that Python calls directly, such as the gate's `evaluate`, compiles nothing.
"""
