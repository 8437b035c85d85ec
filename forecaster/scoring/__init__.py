"""U and the other scores. Arrays in, numbers out."""
