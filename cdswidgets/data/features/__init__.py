"""Dissimilarities that are measured on a table: its columns, their roles, and the metrics."""
