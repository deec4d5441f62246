"""Rated bills as documents: stored, numbered and issued."""
