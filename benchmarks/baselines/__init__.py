"""The plain methods that the library's solvers are measured against."""
