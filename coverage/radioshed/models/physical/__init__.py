"""The physical model: each cause of loss computed on its own, and the decibels added."""
