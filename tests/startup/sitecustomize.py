"""Every process of the tests starts with this. Collecting garbage took a fifth of a short one."""

import atexit
import gc

gc.set_threshold(100_000, 20, 50)
atexit.register(gc.freeze)
