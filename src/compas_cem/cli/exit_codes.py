"""What the command returns to the shell. Wrong usage is 2, which argparse returns itself."""

SUCCESS = 0
BAD_INPUT = 1
CHECK_FAILED = 1
NOT_MET = 3
INTERRUPTED = 130
