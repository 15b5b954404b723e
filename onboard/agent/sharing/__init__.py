"""Who does what: the leader's plan and each follower's part in it, or slot swaps with no leader."""
