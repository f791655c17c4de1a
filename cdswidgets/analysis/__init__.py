"""Questions about data or a fit."""
