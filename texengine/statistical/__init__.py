"""Methods that impose hand-chosen statistics on noise (the survey, 2.1 to 2.4)."""
