"""What a rig and its clients say to each other, and the client."""
