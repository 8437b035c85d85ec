"""The time after the data: the forecast, its ranges, and how well each curve predicted before."""
