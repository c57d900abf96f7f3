"""Registers of existing chargers."""
