"""`run`, `check` and `export`: where is the service, and who lives there?"""
