"""The words round a picture: title, legend, progress and messages."""
