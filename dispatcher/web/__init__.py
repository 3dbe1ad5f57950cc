"""The HTTP routes, the supervisor's board and the truck terminal."""
