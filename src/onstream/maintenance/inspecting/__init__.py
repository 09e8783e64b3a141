"""The inspection models, and the file that describes them."""
