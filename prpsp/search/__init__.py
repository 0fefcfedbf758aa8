"""What all algorithms share: the kernel's tools, the driver, Step, Trace and Result."""
