"""What `mien stats` and `mien summary` share: a study's recordings, whose each is, and its report."""
