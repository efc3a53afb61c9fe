"""One module for each resource. The application takes the `router` of each."""
