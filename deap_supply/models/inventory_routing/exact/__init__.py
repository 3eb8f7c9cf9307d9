"""The bound on the cost of the cheapest plan."""
