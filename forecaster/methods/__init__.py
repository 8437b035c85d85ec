"""Forecasting methods: each learns from a `History` and predicts a `Target`."""

HAND_OVER = "hand-over"
