"""The names of the built-in measures."""

MEASURE_POWERS = {
    "availability": 0, "unavailability": 0, "nines": 0, "downtime_per_year": 0,
    "mttf": 1, "MTTF": 1, "mtsf": 1, "MTSF": 1, "failure_frequency": -1,
    "mean_up_time": 1, "mean_down_time": 1, "mean_cycle_time": 1,
    "reliability": 0, "unreliability": 0, "mean_availability": 0, "mean_unavailability": 0,
    "states": 0, "expected_failures": 0, "mean_failure_frequency": -1,
}  # fmt: skip
"""The power of the project's time unit in each built-in measure."""
MEASURE_KEYS = frozenset(MEASURE_POWERS)
"""Names that a user's measure cannot take."""
