"""The replacement policies, and the file that describes them."""
