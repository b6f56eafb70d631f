"""The files, layers and columns of a result, to write and to read back."""
