"""The rig: the server that holds a session, the live engine and the services."""
