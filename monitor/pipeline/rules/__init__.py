"""The ordered, named rules that judge a mode from its evidence."""
