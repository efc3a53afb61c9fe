"""Read pages in; whole forms, checked across their fields, out."""
