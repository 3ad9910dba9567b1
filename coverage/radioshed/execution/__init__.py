"""Where tasks run, and where their finished work is kept."""
