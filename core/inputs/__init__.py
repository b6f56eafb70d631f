"""The plain table that every layer and file becomes, and its validation."""
