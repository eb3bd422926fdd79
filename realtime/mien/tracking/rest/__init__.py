"""What a person's face measures when it is relaxed: a statistic of many frames."""
