"""Reading and writing the project format."""
