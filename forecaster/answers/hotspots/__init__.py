"""Where a release's field defects will be fixed."""
