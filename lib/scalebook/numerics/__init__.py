"""Numerical tools that several papers share. Nothing here is public."""
