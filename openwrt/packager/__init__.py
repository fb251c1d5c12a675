"""Builds the OpenWrt packages without the SDK, with the standard library alone."""
