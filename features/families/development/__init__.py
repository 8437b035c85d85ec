"""Development predictors: what happened between one release and the next."""
