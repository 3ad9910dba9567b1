"""The four steps of every study: site, losses, field and assess. Arrays in, arrays out."""
