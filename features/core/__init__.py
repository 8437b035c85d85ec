"""The nouns that everything shares: releases, versions, periods, tables, errors, files and the cache."""
