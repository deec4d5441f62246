"""An app for real processes under test: small parts, and places where TROUBLE makes them stop or fail.

A process that stops writes its id to the file `stalled`, and goes on once the file `go` exists.
"""
