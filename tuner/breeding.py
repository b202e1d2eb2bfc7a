"""Where pickles of the first release look for the sampler's settings."""

from tuner.samplers.breeding import Breeder as Breeder
