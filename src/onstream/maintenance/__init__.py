"""How often to clean, replace and inspect, and how many spares to hold."""
