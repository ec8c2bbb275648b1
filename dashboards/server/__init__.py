"""The server of `ensemblescope serve`: Panel's, with the guards that an operator needs."""
