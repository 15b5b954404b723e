"""The last step: from each drone's stops to routes that keep their distance at every instant."""
