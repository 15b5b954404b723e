"""Where the drone may fly: its claim, which only keeper.py changes, and who gives way to whom."""
