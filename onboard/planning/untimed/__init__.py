"""Routes with no clock, which are kept apart in space alone. Exported missions are made from them."""
