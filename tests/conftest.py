import signal

# A shell starts background jobs deaf to Ctrl-C, and their children too. The tests that press it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
