"""The release, and the version of the files that it writes."""

VERSION = "0.3.0"
FORMAT_VERSION = 1
