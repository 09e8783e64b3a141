"""The stock of one part, and of a plant's spare pools."""
