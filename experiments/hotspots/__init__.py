"""How the weights of hotspots are learned, and how well they rank."""
