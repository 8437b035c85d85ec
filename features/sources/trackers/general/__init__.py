"""The general reader: finds the reports, and their creation dates, in files of no known tracker."""
