"""What people touch: the command line, the HTTP API, the web pages and the exports."""
