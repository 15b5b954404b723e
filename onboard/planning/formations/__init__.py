"""What the formation strategies need beyond an allocation: flying in step, and D-CAPT's swaps."""
