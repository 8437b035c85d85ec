"""One module for each service that can be asked over HTTP."""
