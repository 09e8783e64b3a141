"""A page in the browser over a study folder. It keeps nothing of its own: the files are the only store."""
