import os
import signal

# A line of progress would be an output that the stored notebooks do not have.
os.environ["PRPSP_PROGRESS"] = "0"
# An index beyond an array then raises an error in compiled code too.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
# A shell starts its background jobs deaf to Ctrl-C, which some tests press.
signal.signal(signal.SIGINT, signal.default_int_handler)
