"""The worst case of a design, by search or by sampling.

The search on a design problem is coordinate ascent from several starting points. A *corner* is a
point with every input at one end of its range. A *target* is a number that the search maximises:
the objective, or the amount by which an output exceeds its limit. For a list, it is the maximum
over the elements.

    evaluate the nominal point, and each input alone at one end     # this gives gradients
    evaluate the corner that each target's gradient points to
    evaluate both ends of each condition, and up to 20,000 combinations of listed ones
    for each case, take its own gradients and evaluate the corners that they point to

    if there are enough evaluations for all corners, evaluate them all
    for each target, climb from its worst point
    while evaluations are left:
        choose a target, preferring one that is near its limit or has risen recently
        climb from the next of these starting points:
            the nominal point, at each combination of listed conditions
            the corner opposite to the worst point
            the worst point, also trying values inside the tolerances
            of six random corners, the one furthest above all linear trends seen so far

    to climb, repeat until the target stops rising:
        scan each condition over its range, and refine each peak with parabolas
        move each tolerance alone to its other end
        combine all the moves that raised the target

A *case* is a combination of listed conditions or, if there are more than 32, one value of one of
them. If climbing all cases would take more than a quarter of a budget that you have set, four to
eight evaluations in each first show which ones could be the worst.

Every evaluation is used for every target. A climb skips a tolerance whose effect is too large to
have changed sign, and follows the gradient if the tolerances form a ball. A scan is one batch of up
to 13 points, and later scans fall between the earlier points.
"""
