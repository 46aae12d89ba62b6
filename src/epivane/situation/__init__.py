"""Where things stand: seasons, waves, and what goes with growth."""
