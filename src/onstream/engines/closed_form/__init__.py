"""Answers that factor by stage, at a cost linear in the number of stages."""
