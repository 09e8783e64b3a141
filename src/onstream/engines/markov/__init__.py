"""The plant as a continuous-time Markov chain."""
