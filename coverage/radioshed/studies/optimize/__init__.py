"""Where should stations stand, and how should they be aimed? See `docs/optimize.md`."""
