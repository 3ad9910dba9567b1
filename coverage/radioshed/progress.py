"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # the stage, and its tasks done and in all
