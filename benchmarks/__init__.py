"""Each solver beside a fair baseline. Run one with `.venv/bin/python -m benchmarks.<name>`."""
