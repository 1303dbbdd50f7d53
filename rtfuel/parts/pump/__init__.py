"""Centrifugal and displacement pumps."""
