"""Learns the weights of the workload forecast, and measures it."""
