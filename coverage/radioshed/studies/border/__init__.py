"""Does every station keep the limits at the border? See `docs/borders.md`."""
