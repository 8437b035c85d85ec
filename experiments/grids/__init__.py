"""Grid files, and which methods and predictors help under the hand-over curve."""
