"""Channels, overlap, weights and problems. Pure; imports nothing else of dcaad."""
