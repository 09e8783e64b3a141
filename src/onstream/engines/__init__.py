"""Plant to measures: closed forms, a Markov chain, a simulator, and the choice among them."""
