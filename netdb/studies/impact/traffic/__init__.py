"""Where a site's vehicles go, and the turns that they make on the way."""
