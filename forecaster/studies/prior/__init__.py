"""Learns a prior for `auto` from many projects, and tests it on each one left out."""
