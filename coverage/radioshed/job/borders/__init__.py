"""Fields at a border and behind it, against their limits. See `docs/borders.md`."""
