import os

# A line of progress would be an output that the stored notebooks do not have.
os.environ["PRPSP_PROGRESS"] = "0"
