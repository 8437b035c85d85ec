"""The four families of predictors, their catalogue, and the measurer that runs them."""
