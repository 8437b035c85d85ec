"""Reads mailing-list archives and count tables into one message table."""
