"""Usage predictors: signs of how widely the product is deployed and used."""
