"""Good trees, without proof."""
