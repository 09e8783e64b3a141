"""What does the logbook say, which law do the failures follow, and is it getting worse?"""
