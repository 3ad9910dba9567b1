"""What a `Study` opens for a scenario: its register, terrain, maps and models."""
