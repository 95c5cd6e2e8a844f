"""Distributed frequency control of inverter-based grids. docs/python.md is the manual."""
