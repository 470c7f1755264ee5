"""Models that are fitted to the one exemplar and then sampled (the survey, 2.3 and 2.5)."""
