"""How available is a plant, where is its output lost, and what would change that?"""
