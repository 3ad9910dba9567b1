"""May a new station go on air, and on which channel? See `docs/compatibility.md`."""
