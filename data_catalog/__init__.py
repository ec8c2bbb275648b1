"""Files in, ensembles out."""
