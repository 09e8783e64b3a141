"""The views of `allocate`, `invest`, `staff` and `schedule`."""
