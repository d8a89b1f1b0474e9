"""What models with clocks, calendars or rates in t have in common."""
