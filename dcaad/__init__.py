"""dcaad: access points agree among themselves on the channel plan with the least interference."""

__version__ = "0.1.0"
