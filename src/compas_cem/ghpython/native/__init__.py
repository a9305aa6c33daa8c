"""All the code that only Grasshopper can run. It converts and draws, and decides nothing."""
