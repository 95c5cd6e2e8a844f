"""Serves a case of the simulator ANDES as an external plant. docs/andes.md is the manual.

ANDES is under the GPL. It is optional, nothing else in ofcnet imports it, and it runs only in the
process that `python -m ofcnet.andes` starts.
"""
