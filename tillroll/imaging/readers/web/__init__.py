"""The program that markup.py runs to lay out HTML and SVG.

It imports nothing else of Tillroll's, because the Python that has WeasyPrint may be another. Lengths are CSS pixels.
"""
