"""The release. It has a file of its own so that every floor can import it."""

__version__ = "0.1.0"
