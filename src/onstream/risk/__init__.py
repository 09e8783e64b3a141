"""Which failure causes matter most, from the judgement of a team."""
