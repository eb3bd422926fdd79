"""Work on whole recordings: training, bulk tracking, fitting, statistics, summaries and synthesis."""
