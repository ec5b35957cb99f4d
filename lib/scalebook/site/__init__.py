"""Executing the notebooks and building the site. The commands are the public way in."""
