"""The stages that prepare and measure the interpreted volume."""
