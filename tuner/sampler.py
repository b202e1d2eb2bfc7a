"""Where pickles of the first release look for the sampler."""

from tuner.samplers.rank_ga import RankGASampler as RankGASampler
