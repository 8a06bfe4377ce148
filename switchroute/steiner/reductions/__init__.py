"""Tests that shrink a problem and keep one of its best trees."""
