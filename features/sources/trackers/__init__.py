"""One module per tracker, each giving the same report table."""
