"""The browser app: its files in `static`, and their translation as they are served."""
