"""All the code that only Rhino can run. It converts and draws, and decides nothing."""
