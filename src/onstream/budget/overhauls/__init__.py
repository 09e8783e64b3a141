"""The parts of `schedule`: its options, the job list, the rules, and the search for a level plan."""
