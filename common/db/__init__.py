"""Locks, guards and bulk work, alike on SQLite and PostgreSQL."""
