"""The files that people write: UCI, settings and sites."""
