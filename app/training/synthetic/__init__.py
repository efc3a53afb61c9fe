"""Made-up forms that are filled with real and synthetic writing, to train and to calibrate on."""
