"""What the clusters of a partition are like, in the user's own columns, and how each object stands."""

from .columns import profile_columns, profile_frame
from .metadata import read_metadata
from .naming import follow_names
from .neighbours import Neighbours, nearest_neighbours
from .phrasing import phrases
from .profile import QUANTILES, CategoryProfile, ColumnProfile, NumberProfile
from .standings import Standing, standing, typical_members
from .text import label_text, value_text
from .tooltips import all_telling_values, telling_values

__all__ = [
    "QUANTILES",
    "CategoryProfile",
    "ColumnProfile",
    "Neighbours",
    "NumberProfile",
    "Standing",
    "all_telling_values",
    "follow_names",
    "label_text",
    "nearest_neighbours",
    "phrases",
    "profile_columns",
    "profile_frame",
    "read_metadata",
    "standing",
    "telling_values",
    "typical_members",
    "value_text",
]
