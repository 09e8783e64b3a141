"""One view for each result: its finding, its tables and its charts, in no output format yet."""
