"""The model of the whole space, which says where to go.

It is one Gaussian process for each output, fitted to all that is known: the run's evaluations,
those of a journal, and a table of earlier results. It is too coarse to finish a design, so it
chooses where descents start. With noise and a small budget no descent is affordable, and it is the
whole search.

    output_model.py   one output, as a function of all inputs
    model.py          the criteria of the problem, with the constraints and the failures
    forecast.py       the worst case of any design by that model, and the best designs
    sample.py         points where nothing is known yet
    experiments.py    a search by the model alone
    predicted.py      its verdict
"""
