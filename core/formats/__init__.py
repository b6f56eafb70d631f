"""Readers and writers of file formats. Every reader of rows gives a `Table`, whatever the format."""
