"""One route between fixed ends, on which any move of a few segments is priced in O(1)."""
