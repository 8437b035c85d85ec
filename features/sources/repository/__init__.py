"""Read-only access to Git: tags, history and blobs, with per-file measuring and its cache."""
