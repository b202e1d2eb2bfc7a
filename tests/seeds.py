"""For what a random search achieves with most seeds, but not with each.

Choose the counts from the rate over many seeds, so that luck fails a test far less than once in
a hundred. `make reseeded` shows the tests that need this.
"""

import functools
import inspect
import itertools


def at_least(needed, outcomes):
    """Whether so many are true. It draws no more of them than it takes."""
    return len(list(itertools.islice(filter(None, outcomes), needed))) == needed


def passes_with(needed, of):
    """The test takes a `seed`, and must pass with `needed` of the first `of` seeds."""

    def decorate(test):
        @functools.wraps(test)
        def repeated(**arguments):
            failures = 0
            for seed in itertools.count():
                try:
                    test(seed=seed, **arguments)
                except AssertionError as error:
                    if (failures := failures + 1) > of - needed:
                        error.add_note(f"It failed with {failures} of {seed + 1} seeds.")
                        raise
                if seed + 1 - failures == needed:
                    return

        others = [one for one in inspect.signature(test).parameters.values() if one.name != "seed"]
        repeated.__signature__ = inspect.Signature(others)
        return repeated

    return decorate
