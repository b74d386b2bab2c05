"""Decides the scale, and where each part of a page goes. It works on measurements alone."""
