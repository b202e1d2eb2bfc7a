def f(x, seed):
    raise RuntimeError
