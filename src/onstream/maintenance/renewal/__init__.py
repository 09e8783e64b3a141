"""What replacement and inspection share: a policy repeats a cycle, and costs its cycle's cost over its length."""
