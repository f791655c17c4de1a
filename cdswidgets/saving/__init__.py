"""What is written to disk: the saved file, and tables for spreadsheets."""
