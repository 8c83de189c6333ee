"""The mathematics: numpy and frozen dataclasses, with no files and no state. Private to thiele."""
