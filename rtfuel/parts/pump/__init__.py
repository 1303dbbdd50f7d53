"""Centrifugal pumps."""
