"""Tests of the control laws, all in virtual time."""
