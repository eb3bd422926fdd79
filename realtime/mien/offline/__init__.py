"""Work on whole recordings: training, statistics, mapping, cloning and emotions."""
