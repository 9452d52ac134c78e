"""From a transit network to access links, paths, fares and loads."""
