"""Building blocks that the algorithms of several problems share."""
