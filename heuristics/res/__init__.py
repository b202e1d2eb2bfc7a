"""res: a robust evolution strategy. `search` joins its stages.

The stages:

1. Walks. A *walk* is an evolution strategy from a random starting point. The standard deviation of
   its samples, called the *blur*, shrinks from a fraction of the variable's range to the size of
   the tolerances. The walk therefore minimises a smoothed objective, without the valleys that are
   too narrow to hold a robust design.
2. Settling. If the tolerances average less than 1/70 of the ranges (geometric mean), the best walk
   runs again with a small blur, to spend more time at fine scales.
3. Race. Smoothing optimises the mean rather than the worst case. To correct this, each walk's
   design gets a *pool* of perturbations within the tolerances. In each round, the perturbations
   mutate to become worse, and the design moves away from the worst of them. Every few rounds, the
   worse half of the designs is dropped.
4. Polishing. The remaining design continues with shrinking steps.
5. Final check. The design moves away from any failure or large penalty seen within its tolerances.
   The last 0.5% of the budget estimates its worst case.

The race needs enough budget for eight rounds, and at least 3*n*² evaluations for *n* variables.
Otherwise the best walk continues instead. With a budget of 5,000, this happens from about 25
variables.

A walk draws its samples in pairs that are mirrored about the design. The difference within a pair
estimates the gradient. The sum estimates the curvature, which is used to adapt the covariance
matrix of the samples. That matrix is full for up to 40 variables, and diagonal for more. The step
size grows when successive steps point the same way, and shrinks when they do not.

Cliffs:

A *cliff* is a place where the objective jumps up or the model fails. In *n* variables, a random
perturbation moves only about 1/√*n* of the tolerance radius in any given direction, so ordinary
sampling can miss a cliff that is well within the tolerances. `res` therefore tests its best design
after the walks, and again near the end:

1. It evaluates random *probes*, so far out that 5% of them would cross a flat cliff one radius
   away. That distance is 1.9 radii in 10 variables, and 6.1 in 100.
2. It detects a cliff if the values split into a low and a high group, with a gap of more than twice
   the low group's spread. If an earlier evaluation is that far below all the probes, the design is
   on top of a cliff, and the search continues from that evaluation.
3. The design moves away from each probe that crosses the cliff, while also taking small steps
   downhill. The two movements balance slightly more than one radius from the cliff.
4. This retreat uses the rest of the budget, unless there is no room for the tolerances or another
   walk's design is better.
"""
