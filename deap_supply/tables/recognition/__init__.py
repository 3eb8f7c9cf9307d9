"""Telling what a user's sheets, columns and parameters are, before any of their cells is checked.

`steps.recognise` runs the steps in order. It gives a book in our names, with a note of why each thing was taken.
"""
