"""Views of the questions about a plant's availability."""

MEASURE_WORDS = {
    "availability": "availability",
    "production": "production",
    "full_capacity": "time at full output",
    "meets_demand": "time meeting demand",
}
MOST_BARS = 15
