"""rtr, the robust trust region: it searches on a model of every output.

A scenario is one deviation from the design. A descent is one local search. To examine a design is
to search for its worst case with real evaluations. All constants are in `constants.py`.

    run:                                                      # scheduler.py
        evaluate a space-filling sample
        until the budget is spent, or further descents gain nothing:
            if only the share for refining is left, or exploring gains nothing:
                examine the best design thoroughly, and start from it
            else choose a start, in turn:                     # starts.py
                far from all earlier descents (once)
                a random hop from the best design (twice)
            descend, then verify

    descend:                                                  # descent/control.py
        step, until the region is tiny, or the descent
            reaches a known optimum, or cannot beat the best design, or
            is slow while the budget has room for another

    step:                                                     # descent/trust_region.py
        fit a Gaussian process to the nearest evaluations     # surrogate/
        repeat up to four times:
            minimise the worst objective over the pool of scenarios, within
            the region, with each limit tightened by its margin   # descent/subproblem.py
            add the scenarios that are now worst to the pool  # descent/scenarios.py
        evaluate the new design at those of its worst
        scenarios where the surrogate is uncertain            # descent/acquisition.py
        ratio = actual gain / predicted gain
        if there was a gain, move to the new design
        if the ratio is high, widen the region
        if it is low, evaluate where the surrogate is least certain, and shrink the region

    verify:                                                   # descent/control.py
        repeat, until four designs have broken a limit:
            round the design, and examine it
            if it holds and is no better than the last, stop
            add its worst scenarios to the pool, and descend again
        if a broken design is better than the best one,
        bisect the line between the two                       # descent/bisection.py
"""
