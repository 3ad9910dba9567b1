"""A job in words and figures: what was understood, what it will cost, and what it found."""
