"""From the text of cells to dates and numbers."""
