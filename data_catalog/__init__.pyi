from .errors import DataError as DataError
from .meshes import open_meshes as open_meshes
from .opening import open_ensemble as open_ensemble
from .tracks import open_tracks as open_tracks
