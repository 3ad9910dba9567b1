"""`delays`: the delays with which a single-frequency network serves most."""
