"""Shaft orders and mains hum: finding them in a band's envelope, and taking them out."""
