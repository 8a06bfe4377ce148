"""The release, which every result names."""

VERSION = "0.2.0"
