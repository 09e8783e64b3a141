"""Where the money, the people and the weeks go."""
