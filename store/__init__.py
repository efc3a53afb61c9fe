"""Settings, tables, queries and file storage."""
