"""The block diagram of a system."""
