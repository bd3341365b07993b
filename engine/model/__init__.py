"""The project as an immutable value, and the declarations of everything in it."""
