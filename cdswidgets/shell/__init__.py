"""What explorers share: their state, controls, layout and tabs."""
