"""Test effort as covariates: models of the chance that a period finds a defect, and what-if on planned effort."""
