"""Finds what a page holds: lines, barcodes, labels and specks. It decides nothing about the paper."""
