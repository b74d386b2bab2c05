"""What an ESC/POS model may have, or lack, beyond the commands that every maker shares."""

UNITS = "GS P"  # sets the feed unit, so ESC J can be trusted
OFFSET = "ESC $ before an image"
BUFFERED = "GS 8 L"
CONTROLS = "GS ( K"  # density and speed
NUMBERED = "GS ( H"  # confirms with a number of our choosing
LABELS = "FS ( L"  # feeds to a mark; the others use GS FF
RASTER_ONLY = "no ESC *"
DRAWN_CODES = "no barcodes"  # on some units that are sold under the name
PARTIAL_ONLY = "no full cut"
