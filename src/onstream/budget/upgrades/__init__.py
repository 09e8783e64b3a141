"""The parts of `invest`."""
