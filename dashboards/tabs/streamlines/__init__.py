"""The Streamlines tab: the trends among the members' streamlines, trajectories or storm tracks."""
