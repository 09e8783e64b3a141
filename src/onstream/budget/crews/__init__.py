"""The parts of `staff`."""
