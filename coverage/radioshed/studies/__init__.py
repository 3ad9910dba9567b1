"""One package for each question that radioshed answers."""
