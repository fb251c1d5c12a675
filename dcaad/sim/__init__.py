"""The agent's driver in simulation, and the rival algorithms."""
