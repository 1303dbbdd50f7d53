"""`rtfuel train`: a server, a host and the station, kept running through a lesson."""
