"""Who does which tasks and in what order, and who fills which slot."""
