"""Design for a yield: from the best design for a ball of normals to the one that is asked for.

repeat:
    estimate the design's yield, and each limit's reliability index
    for each limit that matters, take one or two units that just break it
    find how the design changes their outputs, and so each index
    step to the lowest mean objective, within a trust region, at which
    the lower end of the yield's interval is predicted to reach min_yield
"""
