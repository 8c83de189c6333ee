"""Tables and bases by id: built in, or stored in the data folder."""
