"""The cases of `radioshed loss`: a record of inputs in, a record of results out.

Any model reads a profile. The modules that are named for a method read that method's own inputs,
by the keys of its validation examples.
"""
