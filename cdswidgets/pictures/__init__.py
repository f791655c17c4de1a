"""Pictures as plain data, with their colours and orientation. Widgets and figures both draw these."""
