"""The discrete-event kernel. It is written as Python over the arrays of `layout`, and is run compiled.

`loop` takes the next timer from `timers`. `units` moves a unit through its life, `crews` shares out the repairs, and
`output` works out what the plant gives and books the losses.
"""
