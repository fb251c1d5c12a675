"""Benchmarks. Each program measures dcaad beside a peer in one run."""
