"""From an allocation to a draft plan, which lists each drone's stops; and what it leaves undone."""
