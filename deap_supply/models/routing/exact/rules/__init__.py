"""Rules in routing's exact methods: as limits of the routes, on a list of routes, and on the flows along the legs."""
