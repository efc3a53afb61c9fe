"""Making recognizers better: training, tuning, collection sheets and fitting the confidence."""
