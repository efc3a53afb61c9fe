"""Collection sheets: printed grids of prompts that come back, filled, as labelled handwriting."""
