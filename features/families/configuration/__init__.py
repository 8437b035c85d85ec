"""Configuration predictors: the platforms and environments that the product runs on."""
