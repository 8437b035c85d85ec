"""The workload: every bug report of the coming periods, whatever release it names."""
