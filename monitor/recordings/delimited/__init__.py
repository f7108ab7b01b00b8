"""Tables of numbers in text: their cells, layout, header and rows."""
