"""The parts that requests share, as strict models that resolve to the values of `core`."""
