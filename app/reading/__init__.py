"""Reading files with no server: what `inkrow read`, `ocr` and `sheets` share."""
