"""A `Document` as terminal text, Markdown, HTML or a picture. Knows no result."""
