"""Benchmarks of the model of the whole space: experiments by hand, earlier results and fronts."""
