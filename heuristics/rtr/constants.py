"""Every constant of rtr that is a choice. Those that users may tune are in `parameters.py`.

A radius or a distance is a share of the variables' ranges. A scaled unit is the change of an output
across the trust region. An output's rise is its change from the nominal to the worst case.
"""

# The surrogate
MOST_POINTS = 200  # in a fit, whose time grows with their cube
POINTS_FOR_NOISE = 160  # at the least
POINTS_PER_NAME, MOST_FOR_NAMES = 2, 400  # only its own points tell of a choice without properties
MOST_BARRED = 12  # further ones, at which a constraint kept the model from being called
CROWDED = (0.08, 0.2)  # of their distance: closer points count as one, without and with noise
CONDITION_WEIGHT = 0.05  # in a point's distance, since any value of a condition may be the worst
LENGTHS, ROUGHNESSES, NUGGETS = (1e-4, 10.0), (1e-7, 100.0), (1e-12, 1e-2)  # their bounds
SHRINKAGE = 0.1  # roughness and noise shrink unless the likelihood asks for them
FITS_PER_REVIEW = 8  # a review of the noise takes as long as several fits
FREEDOM_FOR_NOISE = 12  # degrees of it, below which no noise is fitted
EVIDENCE_OF_NOISE = 12.0  # twice the log-likelihood that noise must gain, if it is not declared
SMALL_NOISE = 0.015  # of an output's spread: more, if not declared, is a shape that is unresolved

# Outputs that are flat at a stop
POOR_FIT = 0.1  # a deviation, as a share of the spread, from which stops are sought
POINTS_FOR_STOPS = 6  # for each term of a plane: with fewer, pieces also fit a smooth curve
MOST_SPLIT = 2  # outputs in a fit
NEAR_STOP, LIFTING_POINTS = 3.0, 4  # spreads of the flat piece; points so near that are not missed
PROBE_SPACING = 0.1  # from this distance on, another corner may be the worst beyond a stop
FLAT_SHARE, FLAT_DESIGNS = 0.2, 3  # of the points that break a limit, if they have one value
BOUNDARY_PLACE = 0.35  # in the gap from working to failed points: a failure teaches less

# The margin, by which a design stays clear of a limit
MARGIN_DEVIATIONS, NOISE_DEVIATIONS = 2.0, 1.3  # posterior ones, and those of an output's noise
SMALL_ERROR = 0.02  # of the rise plus a scaled unit: a larger one calls for an evaluation
OPTIMISM = 3.0  # posterior standard deviations by which a less certain scenario counts as milder
MARGIN_FLOOR = 0.003  # of the rise plus a scaled unit, since no worst point is known exactly


# The pool of scenarios
SAME_OFFSET = 0.02  # the distance from which two scenarios differ
RANDOM_OFFSETS, RUNNERS_UP = 16, 5  # from which the worst ones are sought
CLIMBS, STRIDES = 4, (2.0, 0.6, 0.2, 0.06, 0.02)  # of that search
SPARE_SCENARIOS = 12  # kept though they are no output's worst
MOST_CRITICAL = 16
POOL_ROUNDS = 4  # of solving and adding scenarios, in one step
TOLERATED_GAP = 0.4  # of a step's gain, which new scenarios may take away without a further round

# The step
PENALTY = 300.0  # of breaking a limit by a scaled unit: feasibility comes first
# An exact penalty must exceed the limit's multiplier, but a higher one blocks long steps along a
# curved limit. A limit that does not bind yet gets a floor.
OVER_MULTIPLIER, PENALTY_FLOOR = 1.5, 0.3
GOOD_RATIO, POOR_RATIO = 0.6, 0.1  # of the actual to the predicted gain
SHORT_STEP = 0.1  # of the radius: such a step is taken without a trial
NO_GAIN = 1e-4  # scaled units
MIDDLING_STEP = 0.95  # the factor of the radius after a full step between those ratios
SHRINK = 0.6  # the factor of the radius after a poor step, which is applied twice at an optimum
LEAST_STAKE = 0.1  # scaled units: an error below it never calls for more points
DEVIATIONS = 2.0  # by which the surrogate may be wrong
WIDEST, LOCAL, COARSE, FINE, FINEST = 0.5, 0.05, 0.02, 3e-3, 3e-4  # radii

# The end of a descent
WINDOW = 4  # evaluations for each input, over which its pace is measured
SLOW, STALLED = 0.02, 1e-3  # gains in a window, as shares of the objective
WINDOWS_TO_CATCH_UP = 3  # with the best design
LAST_EXAMINATIONS = 6  # a slow descent that no other could follow goes on until so many are left
LEFT_TO_GAIN = 5  # scaled units, at the most
NEARLY_HOLDS = 1.0  # scaled units: one step could mend such a violation
WORTH_EXAMINING = 0.003  # of the objective, the least gain over the best design
SAME_BASIN = 0.04
BLURRED = (0.4, 0.15)  # scaled units of noise that hide a step's gain: undeclared, and declared
REPAIRS = 4  # counterexamples, after which the surrogate counts as being of no help

# The starts
FOR_REFINING = (0.35, 0.1)  # of the budget: before the best design's descent has settled, and after
REFINEMENTS = 3  # in a row that bring nothing
NEW_BASIN = 0.25  # of `restarts`, what a descent into a new but poorer basin counts
FAR_EVERY = 3  # one start in so many ignores the best design
CLOSE_LOOK = 0.06  # of the budget, the least for examining a design before it is refined

# Catalogues
PARENTS, CHILDREN, GENERATIONS = 24, 120, 7  # of the evolution on the surrogate
TRIES_PER_VARIABLE = 3  # in a row that bring nothing
TRIES_WITH_DESCENTS = (4, 24)  # the same if each needs a descent: with an answer, and without
PLACING_STEPS, FOR_PLACING_ITEMS = 8, 0.4  # from a known start, and the most of the budget
AFTER_A_GAIN, AFTER_A_MISS = 1.3, 0.85  # factors of the window in which combinations are sought

# Declared noise
FOR_AVERAGING = (0.5, 0.65)  # of the budget: without limits, and with them
FOR_PLACING = (0.85, 0.25)  # of that, likewise, before the repeats that verify the design
CLEARANCE = 0.4  # standard deviations of the noise, until the verdict's own errors are known
AVERAGING_STEPS = 40
VERDICT_ROUNDS = 6
RISK = 0.025  # of a broken limit, with room for the estimates to move once more
NEAR_LIMIT = 3.0  # standard deviations of the noise, within which a limit needs repeats
REACH_IN_TOLERANCES, REACH_IN_RANGES = 0.4, 0.003  # of a move after which repeats still count

# The answer
ROUNDING_LOSS = 3e-4  # of the objective, which a design with fewer digits may cost

# A yield
FOR_THE_BALL = 0.3  # of the budget
YIELD_ROUNDS = 10  # estimates of the yield that the rest would pay for
YIELD_RADIUS = 0.15  # of the first step
YIELD_GROWTH = (
    1.5,
    3.0,
)  # of the radius after a full step: as a rule, and if it was well predicted
TRIALS = 4  # in one step, at the most
YIELD_MARGINS = (0.05, 0.25)  # logarithms of the failures: as a rule, and as a last resort
WIDEST_INTERVALS = (0.4, 1.5)  # likewise: a wider one calls for evaluations, while any are left
MOST_LIMITS, NEAR_INDEX = 6, 2.0  # that get units of their own, if their index is so near the least
BAND = 0.2  # of an output's standard deviation: so near to its limit, a unit just breaks it
CURVED = 1.15  # a standard deviation among those units, which a flat limit cannot give
FAR_INDEX = 5.0  # the least reliability index of a limit that no sampled unit breaks
LEAST_SPREAD = 0.003  # of an output's change across the trust region
SURFACE_REACH = 2.0  # standard deviations by which the response surface may be shifted
YIELD_GENERATIONS, YIELD_CHILDREN = 4, 40  # of the evolution among catalogue items
SAMPLED_UNITS, FITS_PER_ROUND = 1024, 4  # for judging those on the surrogate
