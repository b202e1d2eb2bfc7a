"""The yield of a design with random variables: a response surface, sampled and improved.

search for the worst case within a ball of about that radius     # shows the ways to fail
repeat while evaluations are left:
    fit a Gaussian process to the evaluated units                # surface.py
    find each limit's most probable points of failure on it      # modes.py
    draw up to 16,384 weighted units, most of them near those    # sample.py
    judge each unit on the surrogate, at its own worst conditions
    evaluate some units, and correct the estimate by them        # checks.py
"""
