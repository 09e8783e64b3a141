"""Files to values: tables, YAML with line numbers, durations, shares and expressions."""
