"""Cyclone tracks from ATCF decks, BUFR messages and CSV tables."""

from data_catalog.tracks.collection import Tracks
from data_catalog.tracks.opening import open_tracks, track_format

__all__ = ["Tracks", "open_tracks", "track_format"]
