"""The six heuristics of Hughes, Goerigk and Dokka, and their parts.

Where the paper is silent:

- `sigma` is relative to the range of values in the neighbourhood, and `min_step` to the radius, so
  one parameter set suits problems of any scale.
- Initial velocities are uniform up to 1% of each variable's range.
- A design is never its own high-cost point, because it defines no direction.
- A descent step is one millionth longer than (Rho), so that rounding cannot leave a high-cost point
  in the neighbourhood.
- If a step of `dd` would bring known high-cost points into the neighbourhood, the direction is
  recomputed with them, up to three times. If no direction remains, σ is reduced.
- `dd` clips its steps at the bounds, and restarts if a step is clipped to zero.
- The hypersphere search uses tournament selection, midpoint crossover, Gaussian mutation and
  elitism. It can miss gaps, so `leh` ends only after 30 consecutive searches find no empty
  neighbourhood.
- Only relocation resets a particle's dormancy count. The relocation's evaluation is reused in the
  next inner search.
- A swarm stops after 200 iterations without an evaluation, which happens if it has left the bounds.
- The reported `fun` is the worst of all evaluations in the answer's neighbourhood, including those
  from other inner searches.

Beyond the paper's setting:

- History look-ups and the hypersphere search use only the latest 5,120 evaluations, which keeps the
  run time linear in larger budgets.
- A descent direction uses only the latest 8 × `inner_samples` + 32 points in the neighbourhood.
- Radii may differ between variables. Descent steps are measured in radii, and hyperspheres relative
  to each variable's range, or to four radii if that is larger.
- A variable with radius 0 has no descent direction, so `dd` tries a value near its best one at each
  step. If all radii are 0, an inner search is one evaluation.
- A failed evaluation counts as infinitely bad. If a neighbourhood contains failures, they are its
  only high-cost points, and that design is returned only if there is no other.
- If the budget is below `inner_samples`, one inner search uses all of it.
"""
