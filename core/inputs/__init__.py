"""The plain table that every layer and file becomes, and its validation. Readers take these names from here."""

from .cells import Labels, column_key, fits_pattern, match_key, read_number, text_of
from .fields import Fields, Tables
from .schema import ID, Field, Role
from .table import (
    LINE,
    MISSING,
    POINT,
    POLYGON,
    Gis,
    Raster,
    Shapes,
    Sheet,
    Survey,
    Table,
    points_in_degrees,
    points_like,
)
