"""The report of a flight, and the page of a plan. Each is one HTML file that works offline."""
