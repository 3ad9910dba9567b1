"""A scenario with its files opened, and the engine's steps for all of its stations."""
