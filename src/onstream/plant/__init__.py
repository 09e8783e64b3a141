"""The validated, immutable plant, and changes to it by key."""
